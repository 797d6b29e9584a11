package agoracle.probe;

/** Finds a node that hangs in two places. The JUnit tests of findings hold a copy of this class. */
final class Places {
  private static final int MOST_NODES = 20_000;
  private static final java.util.Map<Class<?>, Places> KNOWN = new java.util.HashMap<>();

  /** Nonterminal attributes as `Kind.name`, since old classes do not mark them. */
  static final java.util.Set<String> DECLARED = new java.util.HashSet<>();

  /** The fields with the values of a class's nonterminal attributes, by the attributes' names. */
  final java.util.Map<java.lang.reflect.Field, String> grafts = new java.util.LinkedHashMap<>();

  private final java.lang.reflect.Method parent;
  private final java.lang.reflect.Method count;
  private final java.lang.reflect.Method child;

  private Places(Class<?> type) throws ReflectiveOperationException {
    parent = type.getMethod("getParent");
    count = type.getMethod("getNumChild");
    child = type.getMethod("getChild", int.class);
    java.lang.reflect.Method[] used = {parent, count, child};
    java.lang.reflect.AccessibleObject.setAccessible(used, true);
    for (java.lang.reflect.Method method : type.getMethods()) {
      if (isGraft(method)) {
        String name = java.util.regex.Pattern.quote(method.getName());
        String wanted = name + (method.getParameterCount() == 0 ? "_value" : "_.+_values");
        for (java.lang.reflect.Field field : method.getDeclaringClass().getDeclaredFields()) {
          if (field.getName().matches(wanted)) {
            field.setAccessible(true);
            grafts.put(field, method.getName());
          }
        }
      }
    }
  }

  private static boolean isGraft(java.lang.reflect.Method method) {
    for (java.lang.annotation.Annotation note : method.getAnnotations()) {
      if (note.toString().contains("isNTA=true")) {
        return !method.getName().equals("rewrittenNode");
      }
    }
    for (Class<?> type = method.getDeclaringClass(); type != null; type = type.getSuperclass()) {
      if (DECLARED.contains(type.getSimpleName() + "." + method.getName())) {
        return true;
      }
    }
    return false;
  }

  static Places of(Object node) throws ReflectiveOperationException {
    if (!KNOWN.containsKey(node.getClass())) {
      KNOWN.put(node.getClass(), new Places(node.getClass()));
    }
    return KNOWN.get(node.getClass());
  }

  /** Such a node and two that claim it, or nothing if each node has one place. */
  static java.util.List<Object> shared(Object root) throws ReflectiveOperationException {
    java.util.Map<Object, Object> holders = new java.util.IdentityHashMap<>();
    java.util.Deque<Object> pending = new java.util.ArrayDeque<>();
    holders.put(root, root);
    pending.add(root);
    while (!pending.isEmpty() && holders.size() < MOST_NODES) {
      Object holder = pending.remove();
      Places places = of(holder);
      java.util.List<Object> held = new java.util.ArrayList<>();
      for (int i = 0, children = (Integer) places.count.invoke(holder); i < children; i++) {
        held.add(places.child.invoke(holder, i));
      }
      java.util.List<Object> byArguments = new java.util.ArrayList<>();
      for (java.lang.reflect.Field field : places.grafts.keySet()) {
        Object value = field.get(holder);
        if (value instanceof java.util.Map) {
          byArguments.addAll(((java.util.Map<?, ?>) value).values());
        } else {
          held.add(value);
        }
      }
      int direct = held.size();
      held.addAll(byArguments);
      for (int i = 0; i < held.size(); i++) {
        Object node = held.get(i);
        if (places.parent.getDeclaringClass().isInstance(node)) {
          Object above = places.parent.invoke(node);
          // The value of an attribute with parameters hangs under a hidden node.
          boolean isAtHome =
              above == holder
                  || i >= direct && above != null && places.parent.invoke(above) == holder;
          Object rival = holders.put(node, holder);
          if (rival != null || !isAtHome) {
            return java.util.Arrays.asList(node, holder, rival != null ? rival : above);
          }
          pending.add(node);
        }
      }
    }
    return java.util.Collections.emptyList();
  }
}
