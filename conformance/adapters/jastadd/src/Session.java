package agoracle.jastadd;

import agoracle.Primitives;
import agoracle.Wire;
import com.google.gson.JsonElement;
import java.util.Objects;

/** What generated equations call. A number stands for an entry of the grammar's table. */
public final class Session {
  static JastAddAdapter adapter;
  static Aspect aspect;
  static Forest forest;

  private Session() {}

  public static void count() {
    adapter.equations++;
  }

  public static Object fail(String why) {
    throw new IllegalArgumentException(why);
  }

  public static Wire.Kind kind(int number) {
    return aspect.grammar.kinds().get(number);
  }

  public static Object constant(int entry) {
    return forest.decode((JsonElement) aspect.table.get(entry));
  }

  public static Object tree(int entry) {
    return forest.named.get(aspect.table.get(entry));
  }

  public static Object field(Node node, int entry) {
    return node.read(node.kind().slot((String) aspect.table.get(entry)));
  }

  public static Object root(Node node) {
    return node.up() == null ? node : root(node.up());
  }

  public static Object children(Node node) {
    return Forest.children(Objects.requireNonNull(node));
  }

  public static boolean isInput(Node node) {
    return !forest.outside.contains(node);
  }

  /** Whether a position arm matches. */
  public static boolean isAt(Node node, int entry) {
    Node parent = node.up();
    return parent != null
        && ((Wire.Arm) aspect.table.get(entry))
            .positions()
            .contains(new Wire.Position(parent.kind().name(), forest.step(parent, node).field()));
  }

  public static int index(Node node) {
    return Objects.requireNonNullElse(forest.step(node.up(), node).index(), 0);
  }

  public static Object graft(Object term, Node owner, int attribute, Object[] args) {
    return forest.graft((Term) term, owner, aspect.grammar.attributes().get(attribute), args);
  }

  public static Object apply(int entry, Object[] args) {
    Wire.Expr e = (Wire.Expr) aspect.table.get(entry);
    return switch (e.fn()) {
      case "is" -> args[0] instanceof Node node && e.kinds().contains(node.kind().name());
      case "construct" -> Term.checked(aspect.grammar.kind(e.kind()), args);
      case "copy" -> args[0] instanceof Node node ? Term.of(node) : null;
      default -> Primitives.apply(e, args);
    };
  }
}
