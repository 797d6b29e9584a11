package agoracle.probe;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** What fresh trees are made from: source text, or the kinds and tokens of a tree. */
final class Input {
  /** A part is a token's text, or the list of a component's children. */
  private record Node(int kind, List<Object> parts) {}

  private final String text;
  private final Node root;

  Input(Request request, Model model) {
    boolean isText = request.letter() == 's';
    text = isText ? request.text() : null;
    root = isText ? null : read(request, model);
  }

  private static Node read(Request request, Model model) {
    Node node = new Node(request.number(), new ArrayList<>());
    for (Kind.Component component : model.kinds.get(node.kind).components()) {
      if (component.isToken()) {
        node.parts.add(request.text());
        continue;
      }
      List<Node> children = new ArrayList<>();
      for (int count = request.number(); count > 0; count--) {
        children.add(read(request, model));
      }
      node.parts.add(children);
    }
    return node;
  }

  Object make(Model model) throws ReflectiveOperationException {
    model.resetState();
    Object made = text != null ? model.help("parse", text) : make(model, root);
    if (!model.base.isInstance(made)) {
      throw new IllegalArgumentException("parse returned " + made + ", and not a node");
    }
    return made;
  }

  private static Object make(Model model, Node node) throws ReflectiveOperationException {
    Kind kind = model.kinds.get(node.kind);
    Object[] parts = new Object[node.parts.size()];
    for (int i = 0; i < parts.length; i++) {
      Kind.Component component = kind.components().get(i);
      Class<?> type = component.getter().getReturnType();
      if (!(node.parts.get(i) instanceof List<?> children)) {
        parts[i] = scalar(type, (String) node.parts.get(i));
      } else if (component.isChild()) {
        parts[i] = make(model, (Node) children.get(0));
      } else {
        parts[i] = component.container().newInstance();
        for (int at = 0; at < children.size(); at++) {
          model.setChild.invoke(parts[i], make(model, (Node) children.get(at)), at);
        }
      }
    }
    return kind.construct(parts);
  }

  /** A token or an argument of this type. */
  static Object scalar(Class<?> type, String text) throws ReflectiveOperationException {
    if (type == String.class) {
      return text;
    }
    return type.isEnum()
        ? type.getField(text).get(null)
        : switch (type.getSimpleName()) {
          case "int", "Integer" -> Integer.valueOf(text);
          case "long", "Long" -> Long.valueOf(text);
          case "short", "Short" -> Short.valueOf(text);
          case "byte", "Byte" -> Byte.valueOf(text);
          case "float", "Float" -> Float.valueOf(text);
          case "double", "Double" -> Double.valueOf(text);
          case "boolean", "Boolean" -> Boolean.valueOf(text);
          case "char", "Character" -> Character.valueOf(text.charAt(0));
          case "BigInteger" -> new BigInteger(text);
          case "BigDecimal" -> new BigDecimal(text);
          default -> text;
        };
  }
}
