package agoracle.jastadd;

import agoracle.Wire;
import com.google.gson.JsonElement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The .jrag file of a grammar, in JastAdd's own syn, inh, lazy, circular, nta and coll. */
final class Aspect {
  private static final String NO_ARM = "return Session.fail(\"no arm\");";

  final Wire.Grammar grammar;
  final Classes classes;

  /** What the generated code refers to by number, so that users' text never becomes Java. */
  final List<Object> table = new ArrayList<>();

  /** Why JastAdd cannot say this grammar, or null. */
  String unsupported;

  private final StringBuilder text = new StringBuilder();

  /** JastAdd's manual forbids caching these, unless they are declared circular. */
  private final Set<String> neverCached;

  Aspect(Wire.Grammar grammar, boolean safeLazy) {
    this.grammar = grammar;
    neverCached = safeLazy ? Set.of() : Reads.onCycles(grammar);
    classes = new Classes(grammar);
    text.append("import agoracle.Rational;\nimport agoracle.Wire;\n");
    text.append("import agoracle.jastadd.Node;\nimport agoracle.jastadd.Session;\n\n");
    text.append("aspect Grammar {\n").append(classes.accessors());
    StringBuilder ask = new StringBuilder();
    for (Wire.Attribute attribute : grammar.attributes()) {
      if (attribute.isFunction()) {
        String body = expr(attribute.arms().get(0).body());
        line("Object N." + signature(attribute) + " { return " + body + "; }");
        continue;
      }
      boolean isAlwaysCached = isGrafted(attribute) || attribute.contributions() != null;
      if (isAlwaysCached
          && !attribute.mode().equals("circular")
          && neverCached.contains(attribute.name())) {
        unsupported = "without --safeLazy, no graft or plain collection may lie on a cycle";
      }
      if (attribute.contributions() != null) {
        collection(attribute);
      } else if (isBroadcast(attribute)) {
        inherited(attribute);
      } else {
        synthesized(attribute);
      }
      String call =
          call("this", attribute, joined(attribute.params().size(), i -> "args[" + i + "]"));
      ask.append(" if (attribute == " + number(attribute) + ") return " + call + ";");
    }
    line("public Object N.ask(int attribute, Object[] args) {" + ask + " return null; }");
    text.append("}\n");
  }

  @Override
  public String toString() {
    return text.toString();
  }

  /** Whether it is an inh, which JastAdd broadcasts. A graft is always synthesized. */
  private static boolean isBroadcast(Wire.Attribute attribute) {
    return attribute.arms().stream().anyMatch(Wire.Arm::copy) && !isGrafted(attribute);
  }

  private static boolean isGrafted(Wire.Attribute attribute) {
    return attribute.mode().equals("grafted");
  }

  private String declaration(Wire.Attribute attribute) {
    String named = " N." + signature(attribute);
    return switch (attribute.mode()) {
      case "cached" -> (neverCached.contains(attribute.name()) ? "Object" : "lazy Object") + named;
      case "circular" -> "Object" + named + " circular [" + constant(attribute.bottom()) + "]";
        // A nonterminal attribute may not be null, so the absent term is an empty option.
      case "grafted" -> "nta Opt" + named;
      default -> "Object" + named;
    };
  }

  private void inherited(Wire.Attribute attribute) {
    line("inh " + declaration(attribute) + ";");
    line("eq Top.getChild()." + signature(attribute) + " { " + NO_ARM + " }");
    Set<Wire.Position> defined = new HashSet<>();
    for (Wire.Arm arm : attribute.arms()) {
      for (Wire.Position at : arm.copy() ? List.<Wire.Position>of() : arm.positions()) {
        if (defined.add(at)) {
          Wire.Kind kind = grammar.kind(at.parent());
          int slot = kind.slot(at.field());
          boolean inList = slot >= 0 && kind.fields().get(slot).isList();
          String child = slot < 0 ? "a" + number(grammar.attribute(at.field())) : "getF" + slot;
          String on = classes.of(at.parent()) + "." + child + (inList ? "(int index)." : "().");
          String body = (inList ? "" : "int index = 0; ") + "return " + expr(arm.body()) + ";";
          line("eq " + on + signature(attribute) + " { Session.count(); " + body + " }");
        }
      }
    }
  }

  /** An equation stands on the widest class that it is right for, and subclasses override it. */
  private void synthesized(Wire.Attribute attribute) {
    line("syn " + declaration(attribute) + ";");
    Map<Classes.Class, String> equations = new HashMap<>();
    for (Classes.Class one : classes.all) {
      String body = firstArm(attribute, one.kinds());
      equations.put(one, body);
      if (!body.equals(equations.get(one.parent()))) {
        line(
            "eq " + one.name() + "." + signature(attribute) + " { Session.count(); " + body + " }");
      }
    }
    // A position arm among kind arms is a method of the parent.
    String params = joined(attribute.params().size(), i -> "Object p" + i);
    for (Wire.Arm arm : attribute.arms()) {
      if (arm.kinds().isEmpty()) {
        String head = method(attribute, arm) + "(int index" + (params.isEmpty() ? "" : ", ");
        line("Object N." + head + params + ") { return " + expr(arm.body()) + "; }");
      }
    }
  }

  private String firstArm(Wire.Attribute attribute, List<String> kinds) {
    String args = joined(attribute.params().size(), i -> "p" + i);
    String result = "return %s;";
    if (isGrafted(attribute)) {
      String origin = "this, " + number(attribute) + ", new Object[] {" + args + "}";
      result = "return option(Session.graft(%s, " + origin + "));";
    }
    StringBuilder body = new StringBuilder();
    for (Wire.Arm arm : attribute.arms()) {
      if (arm.kinds().containsAll(kinds)) {
        return body + result.formatted(expr(arm.body()));
      }
      if (arm.kinds().isEmpty()) {
        String call = "((N) up())." + method(attribute, arm) + "(Session.index(this)";
        body.append("if (Session.isAt(this, " + entry(arm) + ")) ");
        body.append(result.formatted(call + (args.isEmpty() ? ")" : ", " + args + ")")) + " ");
      }
    }
    return body + result.formatted("Session.fail(\"no arm\")");
  }

  private void collection(Wire.Attribute attribute) {
    boolean isSet = attribute.type().getAsJsonObject().has("Set");
    String type = isSet ? "java.util.HashSet<Object>" : "java.util.ArrayList<Object>";
    boolean circular = attribute.mode().equals("circular");
    if (circular && !List.of("[]", "{\"set\":[]}").contains(attribute.bottom().toString())) {
      unsupported = "a circular collection starts empty in JastAdd";
    }
    String name = "N." + signature(attribute);
    line(
        "coll %s %s%s [new %1$s()] with add root Top;"
            .formatted(type, name, circular ? " circular" : ""));
    for (Wire.Contribution one : attribute.contributions()) {
      String when = "Session.isInput(this) && (Boolean) " + expr(one.condition());
      for (Classes.Class from : classes.covering(one.kinds())) {
        line(
            "%s contributes %s when %s to %s for (N) %s;"
                .formatted(from.name(), expr(one.value()), when, name, expr(one.target())));
      }
    }
  }

  /** Java of the type Object. */
  private String expr(Wire.Expr e) {
    String args = e.args() == null ? "" : joined(e.args().size(), i -> expr(e.args().get(i)));
    String node = e.node() == null ? "" : "((N) " + expr(e.node()) + ")";
    return switch (e.op()) {
      case "const" -> constant(e.value());
      case "this" -> "((Object) this)";
      case "param" -> "p" + e.index();
      case "index" -> "((Object) Rational.of(index))";
      case "if" ->
          "((Boolean) %s ? %s : %s)"
              .formatted(expr(e.condition()), expr(e.then()), expr(e.otherwise()));
      case "attr" -> call(node, grammar.attribute(e.name()), args);
      case "apply" -> "Session.apply(" + entry(e) + ", new Object[] {" + args + "})";
      case "tree" -> "Session.tree(" + entry(e.name()) + ")";
      case "field" -> "Session.field(" + node + ", " + entry(e.name()) + ")";
      case "parent" -> "((Object) " + node + ".up())";
      case "root" -> "Session.root(" + node + ")";
      case "children" -> "Session.children(" + node + ")";
      default -> throw new AssertionError("no expression " + e.op());
    };
  }

  private String call(String node, Wire.Attribute attribute, String args) {
    String call = node + ".a" + number(attribute) + "(" + args + ")";
    return isGrafted(attribute) ? "content(" + call + ")" : "((Object) " + call + ")";
  }

  private String constant(JsonElement value) {
    return "Session.constant(" + entry(value) + ")";
  }

  private int entry(Object object) {
    if (!table.contains(object)) {
      table.add(object);
    }
    return table.indexOf(object);
  }

  private int number(Wire.Attribute attribute) {
    return grammar.attributes().indexOf(attribute);
  }

  private String signature(Wire.Attribute attribute) {
    return "a"
        + number(attribute)
        + "("
        + joined(attribute.params().size(), i -> "Object p" + i)
        + ")";
  }

  private String method(Wire.Attribute attribute, Wire.Arm arm) {
    String suffix =
        IntStream.range(0, attribute.arms().size())
            .filter(i -> attribute.arms().get(i) == arm)
            .mapToObj(i -> "arm" + i)
            .findFirst()
            .orElseThrow();
    return "a" + number(attribute) + suffix;
  }

  private static String joined(int count, IntFunction<String> part) {
    return IntStream.range(0, count).mapToObj(part).collect(Collectors.joining(", "));
  }

  private void line(String line) {
    text.append("  ").append(line).append('\n');
  }
}
