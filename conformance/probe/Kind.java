package agoracle.probe;

import java.lang.annotation.Annotation;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A class of nodes: its children and tokens, its constructor and its attributes. */
final class Kind {
  /** The form is Child, List, Opt or Token. `raw` is the getter that triggers no rewrite. */
  record Component(String name, String form, Method getter, Method raw, Constructor<?> container) {
    boolean isToken() {
      return form.equals("Token");
    }

    boolean isChild() {
      return form.equals("Child");
    }
  }

  final Class<?> type;
  final String name;

  /** Whether it is JastAdd's List or Opt. */
  final boolean isContainer;

  private final Model model;
  private final BitSet sought = new BitSet();
  private Method[] methods;
  private List<Component> components;
  private Constructor<?> constructor;
  private String problem;
  private Method[] all;
  private Map<Integer, Field> caches;

  Kind(Model model, Class<?> type) {
    this.model = model;
    this.type = type;
    name = type.getSimpleName();
    isContainer = type != model.base && type.getTypeParameters().length > 0;
  }

  List<Component> components() {
    if (components == null) {
      components = new ArrayList<>();
      try {
        findComponents();
      } catch (NoSuchMethodException missing) {
        components.clear();
        problem = "its class does not match its declaration: there is no " + missing.getMessage();
      }
    }
    return components;
  }

  private void findComponents() throws NoSuchMethodException {
    List<String> declared = null;
    boolean takesParts = false;
    for (Constructor<?> one : type.getConstructors()) {
      takesParts |= one.getParameterCount() > 0;
      Annotation note = annotation(one.getAnnotations(), "Constructor");
      if (note != null) {
        declared = new ArrayList<>();
        String[] names = (String[]) member(note, "name");
        for (int i = 0; i < names.length; i++) {
          declared.addAll(List.of(names[i], ((String[]) member(note, "kind"))[i]));
        }
      }
    }
    if (declared == null) {
      declared = model.hints.components.get(name);
    }
    if (declared == null && takesParts && !isContainer && !model.recordsComponents()) {
      problem = "no .ast file declares it";
      return;
    }
    for (int i = 0; declared != null && i < declared.size(); i += 2) {
      String form = declared.get(i + 1);
      String getter =
          "get" + declared.get(i) + (form.equals("List") || form.equals("Opt") ? form : "");
      Method raw = type.getMethod(form.equals("Token") ? getter : getter + "NoTransform");
      boolean isContained = form.equals("List") || form.equals("Opt");
      Constructor<?> container =
          isContained ? Model.open(raw.getReturnType().getConstructor()) : null;
      Method plain = Model.open(type.getMethod(getter));
      components.add(new Component(declared.get(i), form, plain, Model.open(raw), container));
    }
    Stream<Class<?>> types = components.stream().map(one -> one.getter.getReturnType());
    constructor = Model.open(type.getConstructor(types.toArray(Class<?>[]::new)));
  }

  Object construct(Object[] parts) throws ReflectiveOperationException {
    components();
    return constructor.newInstance(parts);
  }

  /** The attribute with this number, or null if this kind does not have it. */
  Method attribute(int number) {
    if (methods == null) {
      methods = new Method[model.signatures.size()];
    }
    if (methods[number] == null && !sought.get(number)) {
      sought.set(number);
      List<String> wanted = model.signatures.get(number);
      all = all != null ? all : type.getMethods();
      methods[number] =
          Stream.of(all)
              .filter(
                  one ->
                      one.getName().equals(wanted.get(0))
                          && !one.isBridge()
                          && signature(one).equals(wanted))
              .findAny()
              .map(Model::open)
              .orElse(null);
    }
    return methods[number];
  }

  /** For each attribute that has parameters and is cached, the field with its values. */
  Map<Integer, Field> caches() {
    if (caches == null) {
      caches = new LinkedHashMap<>();
      for (int number = 0; number < model.signatures.size(); number++) {
        Method method = model.signatures.get(number).size() > 1 ? attribute(number) : null;
        for (Field field :
            method == null ? new Field[0] : method.getDeclaringClass().getDeclaredFields()) {
          if (field.getName().equals(stem(method) + "_values")) {
            field.setAccessible(true);
            caches.put(number, field);
          }
        }
      }
    }
    return caches;
  }

  private static List<String> signature(Method method) {
    return Stream.concat(
            Stream.of(method.getName()),
            Stream.of(method.getParameterTypes()).map(Class::getTypeName))
        .toList();
  }

  /** How JastAdd names the fields of an attribute: `lookup_String` for lookup(String). */
  static String stem(Method method) {
    StringBuilder stem = new StringBuilder(method.getName());
    Stream.of(method.getParameterTypes())
        .forEach(one -> stem.append('_').append(one.getSimpleName()));
    return stem.toString();
  }

  Map<String, Object> describe(Map<List<String>, Integer> numbers) {
    Map<String, Object> kind = new LinkedHashMap<>();
    kind.put("name", name);
    kind.put("parent", type == model.base ? null : type.getSuperclass().getSimpleName());
    kind.put(
        "is_concrete",
        type != model.base && !isContainer && !Modifier.isAbstract(type.getModifiers()));
    kind.put(
        "interfaces",
        Stream.of(type.getInterfaces())
            .flatMap(Kind::withParents)
            .map(Class::getTypeName)
            .toList());
    kind.put("components", components().stream().map(this::describe).toList());
    kind.put("problem", problem);
    List<Object> attributes = new ArrayList<>();
    Stream.of(type.getDeclaredMethods())
        .filter(
            one ->
                Modifier.isPublic(one.getModifiers())
                    && !Modifier.isStatic(one.getModifiers())
                    && !one.isBridge())
        .filter(this::isAttribute)
        .sorted(Comparator.comparing(Kind::stem))
        .forEach(
            method -> {
              Annotation note = annotation(method.getAnnotations(), "Attribute");
              Map<String, Object> attribute = new LinkedHashMap<>();
              attribute.put(
                  "number",
                  numbers.computeIfAbsent(
                      signature(method),
                      added -> {
                        model.signatures.add(added);
                        return model.signatures.size() - 1;
                      }));
              attribute.put(
                  "mode", member(note, "kind") instanceof Enum<?> mode ? mode.name() : "");
              attribute.put(
                  "declared_at",
                  member(annotation(method.getAnnotations(), "Source"), "declaredAt"));
              attributes.add(attribute);
            });
    kind.put("attributes", attributes);
    return kind;
  }

  private static Stream<Class<?>> withParents(Class<?> face) {
    return Stream.concat(
        Stream.of(face), Stream.of(face.getInterfaces()).flatMap(Kind::withParents));
  }

  private boolean isAttribute(Method method) {
    if (annotation(method.getAnnotations(), "Attribute") != null
        || model.hints.methods.contains(method.getName())) {
      return true;
    }
    // Classes without annotations still have the fields that JastAdd gives to attributes.
    String stem = stem(method);
    for (Field field : type.getDeclaredFields()) {
      if (field.getName().startsWith(stem)
          && List.of("_visited", "_computed", "_values")
              .contains(field.getName().substring(stem.length()))) {
        return true;
      }
    }
    return false;
  }

  private Map<String, Object> describe(Component component) {
    Class<?> held = component.getter.getReturnType();
    if (!component.isToken() && !component.isChild()) {
      held =
          component.getter.getGenericReturnType() instanceof ParameterizedType generic
                  && generic.getActualTypeArguments()[0] instanceof Class<?> element
              ? element
              : element(component);
    }
    Object[] constants = held.isEnum() ? held.getEnumConstants() : new Object[0];
    return Map.of(
        "name",
        component.name,
        "form",
        component.form,
        "class",
        held.getTypeName(),
        "constants",
        Stream.of(constants).map(one -> ((Enum<?>) one).name()).toList());
  }

  /** What a List or Opt holds, where its getter has no type argument. */
  private Class<?> element(Component component) {
    return Stream.of(type.getMethods())
        .filter(one -> one.getName().equals("get" + component.name))
        .<Class<?>>map(Method::getReturnType)
        .findAny()
        .orElse(model.base);
  }

  /** Each project has its own copy of JastAdd's annotations, so they are known by name. */
  private static Annotation annotation(Annotation[] all, String name) {
    return Stream.of(all)
        .filter(one -> one.annotationType().getSimpleName().equals(name))
        .findAny()
        .orElse(null);
  }

  private static Object member(Annotation note, String name) {
    try {
      return note == null ? null : note.annotationType().getMethod(name).invoke(note);
    } catch (ReflectiveOperationException older) {
      return null;
    }
  }
}
