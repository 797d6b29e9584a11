package agoracle.probe;

/** A value as text that is the same on equal trees. The JUnit tests of findings hold a copy. */
final class Show {
  private Show() {}

  static String of(Object value) throws ReflectiveOperationException {
    return of(value, 8);
  }

  private static String of(Object value, int depth) throws ReflectiveOperationException {
    if (value == null || depth == 0) {
      return value == null ? "null" : "..";
    }
    java.util.List<String> parts = new java.util.ArrayList<>();
    Class<?> type = value.getClass();
    if (has(type, "getNumChildNoTransform")) {
      return place(value, 64) + " " + node(value, depth);
    } else if (value instanceof java.util.Map) {
      for (java.util.Map.Entry<?, ?> entry : ((java.util.Map<?, ?>) value).entrySet()) {
        parts.add(of(entry.getKey(), depth - 1) + ": " + of(entry.getValue(), depth - 1));
      }
    } else if (value instanceof java.util.Collection) {
      for (Object item : (java.util.Collection<?>) value) {
        parts.add(of(item, depth - 1));
      }
    } else if (value instanceof java.util.Optional) {
      parts.add(of(((java.util.Optional<?>) value).orElse(null), depth - 1));
    } else if (type.isArray()) {
      for (int i = 0; i < java.lang.reflect.Array.getLength(value); i++) {
        parts.add(of(java.lang.reflect.Array.get(value, i), depth - 1));
      }
    } else if (value instanceof Enum || type.getName().startsWith("java.")) {
      return value.toString();
    }
    for (; !type.getName().startsWith("java.") && !type.isArray(); type = type.getSuperclass()) {
      for (java.lang.reflect.Field field : type.getDeclaredFields()) {
        if (!java.lang.reflect.Modifier.isStatic(field.getModifiers())) {
          field.setAccessible(true);
          parts.add(field.getName() + "=" + of(field.get(value), depth - 1));
        }
      }
    }
    if (!(value instanceof java.util.List || value.getClass().isArray())) {
      java.util.Collections.sort(parts);
    }
    return parts.toString();
  }

  private static boolean has(Class<?> type, String name) {
    return java.util.Arrays.stream(type.getMethods()).anyMatch(one -> one.getName().equals(name));
  }

  private static Object[] children(Object node) throws ReflectiveOperationException {
    Object[] children = new Object[(Integer) node.getClass().getMethod("getNumChild").invoke(node)];
    for (int i = 0; i < children.length; i++) {
      children[i] = node.getClass().getMethod("getChild", int.class).invoke(node, i);
    }
    return children;
  }

  private static String place(Object node, int depth) throws ReflectiveOperationException {
    Object parent = node.getClass().getMethod("getParent").invoke(node);
    if (parent == null || depth == 0) {
      return node.getClass().getSimpleName();
    }
    return place(parent, depth - 1) + "/" + java.util.Arrays.asList(children(parent)).indexOf(node);
  }

  private static String node(Object node, int depth) throws ReflectiveOperationException {
    java.util.List<String> parts = new java.util.ArrayList<>();
    for (java.lang.reflect.Method method : node.getClass().getMethods()) {
      if (java.util.Arrays.toString(method.getAnnotations()).contains("Token(")) {
        parts.add(of(method.invoke(node), 1));
      }
    }
    java.util.Collections.sort(parts);
    for (Object child : children(node)) {
      parts.add(child == null || depth == 1 ? ".." : node(child, depth - 1));
    }
    return node.getClass().getSimpleName() + parts;
  }
}
