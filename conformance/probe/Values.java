package agoracle.probe;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Writes one value as JSON that is the same for equal values on different trees. */
final class Values {
  private static final int MOST_NESTED = 24;
  private static final Map<Class<?>, List<Field>> FIELDS = new HashMap<>();
  private static final int FEW = 64;
  private static final String[] NUMBERS = new String[FEW];
  private static final String[] NODES = new String[FEW];

  static {
    Arrays.setAll(NUMBERS, number -> "=" + number);
    Arrays.setAll(NODES, number -> "={\"node\":" + number + "}");
  }

  private final Model model;
  private final Tree tree;

  /**
   * How many nodes of one built tree are written. Values may have a hundred times as many parts.
   */
  private final int detail;

  private final List<Object> open = new ArrayList<>();
  private long parts;
  private int nodesLeft;
  private boolean isPartial;

  /** Whether children are read without rewriting them. */
  private boolean isRaw;

  private boolean settles;

  private Values(Model model, Tree tree, int detail) {
    this.model = model;
    this.tree = tree;
    this.detail = detail;
    isRaw = tree == null;
  }

  /**
   * A tree as it was built, as a term. A node with no components that is then rewritten keeps what
   * the parser told it in plain fields. With `settles`, what it becomes stands in its place.
   */
  static String term(Model model, Object root, boolean settles)
      throws ReflectiveOperationException {
    Values values = new Values(model, null, Integer.MAX_VALUE);
    values.settles = settles;
    return Json.quote(values.term(root));
  }

  /** After `=`, or after `~` if some of the value could not be written. */
  static String answer(Tree tree, int detail, Object value) throws ReflectiveOperationException {
    // Most answers are among these few, which are written only once.
    if (value == null || value instanceof Boolean) {
      return value == null ? "=null" : (Boolean) value ? "=true" : "=false";
    }
    int small = value instanceof Integer number ? number : -1;
    int node = tree.model.base.isInstance(value) ? tree.numberOf(value) : -1;
    if (Math.max(small, node) >= 0 && Math.max(small, node) < FEW) {
      return node >= 0 ? NODES[node] : NUMBERS[small];
    }
    Values values = new Values(tree.model, tree, detail);
    String json = values.json(value);
    return (values.isPartial ? "~" : "=").concat(json);
  }

  private String opaque(String what) {
    isPartial = true;
    return "{\"object\":" + Json.quote(what) + "}";
  }

  private String json(Object value) throws ReflectiveOperationException {
    if (value == null || value instanceof Boolean) {
      return String.valueOf(value);
    }
    if (value instanceof Integer
        || value instanceof Long
        || value instanceof Short
        || value instanceof Byte) {
      return value.toString();
    }
    if (value instanceof CharSequence || value instanceof Character || value instanceof Enum<?>) {
      return Json.quote(value instanceof Enum<?> constant ? constant.name() : value.toString());
    }
    if (value instanceof Number) {
      return "{\"number\":" + Json.quote(value.toString()) + "}";
    }
    int number = model.base.isInstance(value) ? tree.numberOf(value) : -1;
    if (number >= 0) {
      return "{\"node\":" + number + "}";
    }
    for (int i = 0; i < open.size(); i++) {
      if (open.get(i) == value) {
        return "{\"object\":\"itself, " + (open.size() - i) + " levels out\"}";
      }
    }
    if (open.size() == MOST_NESTED || ++parts > 100L * detail) {
      return opaque("too large");
    }
    open.add(value);
    String json = model.base.isInstance(value) ? node(value) : compound(value);
    open.remove(open.size() - 1);
    return json;
  }

  private String compound(Object value) throws ReflectiveOperationException {
    List<String> items = new ArrayList<>();
    Class<?> type = value.getClass();
    if (value instanceof Collection<?> collection) {
      for (Object item : collection) {
        items.add(json(item));
      }
      boolean isOrdered = value instanceof List<?> || value instanceof java.util.Deque<?>;
      return isOrdered
          ? list(items)
          : unordered(value instanceof java.util.Set<?> ? "set" : "bag", items);
    }
    if (value instanceof Map<?, ?> map) {
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        items.add(list(List.of(json(entry.getKey()), json(entry.getValue()))));
      }
      return unordered("map", items);
    }
    if (type.isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) {
        items.add(json(Array.get(value, i)));
      }
      return list(items);
    }
    if (value instanceof Optional<?> optional) {
      return json(optional.orElse(null));
    }
    if (value instanceof Map.Entry<?, ?> entry) {
      return list(List.of(json(entry.getKey()), json(entry.getValue())));
    }
    if (value instanceof java.util.BitSet
        || value instanceof java.io.File
        || value instanceof java.nio.file.Path) {
      return Json.quote(value.toString());
    }
    if (type.isSynthetic() || type.getModule().isNamed()) {
      return opaque(type.isSynthetic() ? "lambda" : type.getName().replaceAll("\\$.*", ""));
    }
    for (Field field : FIELDS.computeIfAbsent(type, Values::fields)) {
      items.add(list(List.of(Json.quote(field.getName()), json(field.get(value)))));
    }
    Class<?> named = type.isAnonymousClass() ? type.getSuperclass() : type;
    // What an anonymous class does is in its methods, and a library's class has closed fields.
    isPartial |= type.isAnonymousClass() || inheritsClosedFields(type);
    return "{\"object\":" + Json.quote(named.getSimpleName()) + ",\"fields\":" + list(items) + "}";
  }

  private static boolean inheritsClosedFields(Class<?> type) {
    return type.getModule().isNamed()
        ? type != Object.class && type != Record.class
        : inheritsClosedFields(type.getSuperclass());
  }

  private static List<Field> fields(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (; !type.getModule().isNamed(); type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())
            && !Modifier.isTransient(field.getModifiers())) {
          field.setAccessible(true);
          fields.add(field);
        }
      }
    }
    fields.sort(Comparator.comparing(Field::getName));
    return fields;
  }

  private static String list(List<String> items) {
    StringBuilder list = new StringBuilder(64).append('[');
    for (int i = 0; i < items.size(); i++) {
      list.append(i == 0 ? "" : ",").append(items.get(i));
    }
    return list.append(']').toString();
  }

  private static String unordered(String what, List<String> items) {
    Collections.sort(items);
    return "{\"" + what + "\":" + list(items) + "}";
  }

  /**
   * A List or an Opt is its children. Any other node is its place, with its tree if it was built.
   */
  private String node(Object node) throws ReflectiveOperationException {
    if (model.kindOf(node.getClass()).isContainer) {
      return compound(children(node));
    }
    List<String> steps = new ArrayList<>();
    int from = place(node, steps, 0);
    if (from >= 0 && steps.isEmpty()) {
      return "{\"node\":" + from + "}";
    }
    String start = from >= 0 ? "{\"node\":" + from + "," : "{";
    return start + "\"steps\":" + list(steps) + ",\"tree\":" + Json.quote(term(node)) + "}";
  }

  private List<Object> children(Object container) throws ReflectiveOperationException {
    List<Object> children = new ArrayList<>();
    int count =
        (Integer) (isRaw ? model.getNumChildNoTransform : model.getNumChild).invoke(container);
    for (int i = 0; i < count; i++) {
      children.add((isRaw ? model.getChildNoTransform : model.getChild).invoke(container, i));
    }
    return children;
  }

  /** The input's node that this one hangs under, or -1, and the steps down from there. */
  private int place(Object node, List<String> steps, int depth)
      throws ReflectiveOperationException {
    int number = tree.numberOf(node);
    if (number >= 0 || depth > 100 * MOST_NESTED) {
      return number;
    }
    // The node, and the lists and hidden nodes between it and its holder.
    List<Object> line = new ArrayList<>(List.of(node));
    Object holder = model.getParent.invoke(node);
    while (holder != null
        && line.size() < MOST_NESTED
        && (holder.getClass() == model.base || model.kindOf(holder.getClass()).isContainer)) {
      line.add(holder);
      holder = model.getParent.invoke(holder);
    }
    if (holder == null) {
      return -1;
    }
    int from = place(holder, steps, depth + 1);
    for (Kind.Component component : model.kindOf(holder.getClass()).components()) {
      if (!component.isToken() && component.getter().invoke(holder) == line.get(line.size() - 1)) {
        int index = line.size() == 1 ? -1 : indexOf(node, children(line.get(1)));
        boolean isInInput = from >= 0 && steps.isEmpty();
        number = isInInput ? tree.numberAt(from, component.name(), index, node.getClass()) : -1;
        if (number < 0) {
          steps.add(step(component.name(), component.form().equals("List") ? "" + index : "null"));
        }
        return number < 0 ? from : number;
      }
    }
    int level = graft(holder, line, steps);
    while (--level >= 0) {
      steps.add(step("item", "" + indexOf(line.get(level), children(line.get(level + 1)))));
    }
    return from;
  }

  /** Adds the step for the attribute whose value is one of the line, and tells which one. */
  private int graft(Object holder, List<Object> line, List<String> steps)
      throws ReflectiveOperationException {
    for (Map.Entry<Field, String> graft : Places.of(holder).grafts.entrySet()) {
      Object value = graft.getKey().get(holder);
      Map<?, ?> byArguments =
          value instanceof Map<?, ?> all ? all : Collections.singletonMap(List.of(), value);
      for (Map.Entry<?, ?> entry : byArguments.entrySet()) {
        int level = indexOf(entry.getValue(), line);
        if (level >= 0) {
          Object key = entry.getKey();
          steps.add(
              step(
                  graft.getValue(),
                  json(key instanceof List<?> ? key : Collections.singletonList(key))));
          return level;
        }
      }
    }
    steps.add(step("unheld", "null"));
    return 0;
  }

  private static int indexOf(Object node, List<Object> nodes) {
    int index = nodes.size();
    while (--index >= 0 && nodes.get(index) != node) {
      continue;
    }
    return index;
  }

  /** A field and its index or null, or an attribute and its arguments. */
  private static String step(String name, String json) {
    return "[" + Json.quote(name) + "," + json + "]";
  }

  private String term(Object node) throws ReflectiveOperationException {
    nodesLeft = detail;
    StringBuilder out = new StringBuilder();
    term(out, node);
    return out.toString();
  }

  private void term(StringBuilder out, Object node) throws ReflectiveOperationException {
    if (node == null || nodesLeft-- <= 0) {
      isPartial |= node != null;
      out.append(node == null ? "null" : "..");
      return;
    }
    Kind kind = model.kindOf(node.getClass());
    Object parent =
        settles && isRaw && kind.components().isEmpty() ? model.getParent.invoke(node) : null;
    if (parent != null) {
      int index = indexOf(node, children(parent));
      isRaw = false;
      term(out, model.getChild.invoke(parent, index));
      isRaw = true;
      return;
    }
    String separator = "";
    out.append(kind.name).append('(');
    for (Kind.Component component : kind.components()) {
      out.append(separator);
      separator = ", ";
      Object held = (isRaw ? component.raw() : component.getter()).invoke(node);
      if (component.isToken()) {
        token(out, held);
      } else if (component.isChild() || held == null) {
        term(out, held);
      } else if (component.form().equals("Opt")) {
        term(out, children(held).stream().filter(one -> one != null).findAny().orElse(null));
      } else {
        out.append('[');
        List<Object> children = children(held);
        for (int i = 0; i < children.size() && nodesLeft >= 0; i++) {
          term(out.append(i == 0 ? "" : ", "), children.get(i));
        }
        out.append(']');
      }
    }
    out.append(')');
  }

  private void token(StringBuilder out, Object token) throws ReflectiveOperationException {
    if (token == null
        || token instanceof Boolean
        || token instanceof BigInteger
        || token instanceof Integer
        || token instanceof Long
        || token instanceof Short
        || token instanceof Byte) {
      out.append(token);
    } else if (token instanceof Enum<?> constant) {
      Json.quote(out, constant.name(), true);
    } else if (token instanceof String || token instanceof Character || token instanceof Number) {
      Json.quote(out, token.toString(), true);
    } else {
      int left = nodesLeft;
      Json.quote(out, tree == null ? token.getClass().getName() : json(token), true);
      nodesLeft = left;
    }
  }
}
