package agoracle.probe;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** A fresh tree, with its nodes numbered in preorder. */
final class Tree {
  /** The answer where a rewrite has taken away the node or its attribute. */
  static final Object ABSENT = new Object();

  /** In a smaller tree, searching is quicker than hashing. */
  private static final int FEW = 32;

  /** A node as it was built, and where it hung. */
  private record Entry(Object node, int parent, Kind.Component component, int index) {}

  final Model model;
  private final List<Entry> entries = new ArrayList<>();
  private Map<Object, Integer> numbers;

  Tree(Model model, Input input) throws ReflectiveOperationException {
    this.model = model;
    enter(new Entry(input.make(model), -1, null, -1));
    model.help("install", root());
  }

  private void enter(Entry entry) throws ReflectiveOperationException {
    int number = entries.size();
    entries.add(entry);
    for (Kind.Component component : model.kindOf(entry.node.getClass()).components()) {
      if (component.isChild()) {
        enter(new Entry(component.raw().invoke(entry.node), number, component, -1));
      } else if (!component.isToken()) {
        Object container = component.raw().invoke(entry.node);
        for (int i = 0, count = (Integer) model.getNumChildNoTransform.invoke(container);
            i < count;
            i++) {
          enter(new Entry(model.getChildNoTransform.invoke(container, i), number, component, i));
        }
      }
    }
  }

  Object root() {
    return entries.get(0).node;
  }

  /**
   * What is at the place of this node. The getters rewrite on the way, as they do for a compiler.
   */
  private Object node(int number) throws ReflectiveOperationException {
    Entry entry = entries.get(number);
    if (!model.hasRewrites || number == 0) {
      return entry.node;
    }
    Object parent = node(entry.parent);
    if (!entry.component.getter().getDeclaringClass().isInstance(parent)) {
      return null;
    }
    Object held = entry.component.getter().invoke(parent);
    if (entry.index < 0) {
      return held;
    }
    return entry.index < (Integer) model.getNumChild.invoke(held)
        ? model.getChild.invoke(held, entry.index)
        : null;
  }

  /** The number of a node that no rewrite can have moved or replaced, or else -1. */
  int numberOf(Object node) {
    int count = model.hasRewrites ? 1 : entries.size();
    if (count > FEW) {
      if (numbers == null) {
        numbers = new IdentityHashMap<>();
        entries.forEach(entry -> numbers.put(entry.node, numbers.size()));
      }
      return numbers.getOrDefault(node, -1);
    }
    while (--count >= 0 && entries.get(count).node != node) {
      continue;
    }
    return count;
  }

  /** The number of the input's node of this class at this place, or -1. */
  int numberAt(int parent, String component, int index, Class<?> type) {
    for (int number = parent + 1;
        model.hasRewrites && number < entries.size() && entries.get(number).parent >= parent;
        number++) {
      Entry entry = entries.get(number);
      if (entry.parent == parent
          && entry.index == index
          && entry.component.name().equals(component)) {
        return entry.node.getClass() == type ? number : -1;
      }
    }
    return -1;
  }

  /** An argument is `n` and a node's number, `v` and a scalar's text, or `0` for null. */
  Object ask(int number, int attribute, List<String> args) throws ReflectiveOperationException {
    Object node = node(number);
    Method method = node == null ? null : model.kindOf(node.getClass()).attribute(attribute);
    if (method == null) {
      return ABSENT;
    }
    Object[] values = new Object[args.size()];
    for (int i = 0; i < values.length; i++) {
      Class<?> type = method.getParameterTypes()[i];
      String rest = args.get(i).substring(1);
      if (args.get(i).charAt(0) == 'v') {
        values[i] = Input.scalar(type, rest);
      } else if (args.get(i).charAt(0) == 'n') {
        values[i] = node(Integer.parseInt(rest));
        if (!type.isInstance(values[i])) {
          return ABSENT;
        }
      }
    }
    return method.invoke(node, values);
  }

  /** Flushes from the very top, since what an installed tree hangs in may cache its nodes. */
  Object flush() throws ReflectiveOperationException {
    Object top = root();
    for (int steps = 0; steps < FEW && model.getParent.invoke(top) != null; steps++) {
      top = model.getParent.invoke(top);
    }
    return model.flush.invoke(top);
  }

  /** The calls that the caches remember: each a node's number, an attribute's, and arguments. */
  List<Object> calls() throws ReflectiveOperationException {
    List<Object> calls = new ArrayList<>();
    for (int number = 0; number < entries.size(); number++) {
      Object node = node(number);
      if (node == null) {
        continue;
      }
      for (Map.Entry<Integer, Field> cache : model.kindOf(node.getClass()).caches().entrySet()) {
        boolean hasOne = model.signatures.get(cache.getKey()).size() == 2;
        for (Object key :
            cache.getValue().get(node) instanceof Map<?, ?> values ? values.keySet() : List.of()) {
          calls.add(
              List.of(
                  number, cache.getKey(), hasOne ? java.util.Collections.singletonList(key) : key));
        }
      }
    }
    return calls;
  }
}
