package agoracle.jastadd;

import agoracle.Wire;
import com.google.gson.JsonElement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A generated grammar as a project that needs no adapter: each call of {@link Session} becomes
 * plain Java. A grammar that needs more than is written here leaves the reason in a file instead.
 */
final class Standalone {
  private static final String FAIL = "throw new IllegalArgumentException();";

  private static final String SHARED =
      """
        inh N N.up();
        eq N.getChild().up() = this;
        eq Top.getChild().up() = null;
        syn N N.top() = up() == null ? this : up().top();
        inh int N.place();
        inh int N.index();
        eq Top.getChild().place() = -1;
        eq Top.getChild().index() = 0;
        eq N.getChild().index() = 0;
        static Object ASTNode.content(Opt option) {
          return option.getNumChild() == 0 ? null : option.getChild(0);
        }
      """;

  private final Aspect aspect;
  private final Wire.Grammar grammar;
  private final StringBuilder added = new StringBuilder(SHARED);
  private final List<Wire.Position> positions = new ArrayList<>();
  private final Map<JsonElement, String> tuples = new LinkedHashMap<>();
  private int methods;

  private Standalone(Aspect aspect) {
    this.aspect = aspect;
    grammar = aspect.grammar;
  }

  static void write(Aspect aspect, Path folder) throws IOException {
    Files.createDirectories(folder);
    try {
      need(aspect.unsupported == null, aspect.unsupported);
      Standalone project = new Standalone(aspect);
      String ast = project.ast();
      Files.writeString(folder.resolve("G.jrag"), project.jrag());
      Files.writeString(folder.resolve("G.ast"), ast);
    } catch (UnsupportedOperationException lack) {
      Files.writeString(folder.resolve("unsupported"), lack.getMessage());
    }
  }

  private static void need(boolean isThere, String what) {
    if (!isThere) {
      throw new UnsupportedOperationException(what);
    }
  }

  private static String replace(String text, String pattern, Function<MatchResult, String> with) {
    return Pattern.compile(pattern)
        .matcher(text)
        .replaceAll(found -> Matcher.quoteReplacement(with.apply(found)));
  }

  private Object entry(MatchResult found) {
    return aspect.table.get(Integer.parseInt(found.group(1)));
  }

  private String ast() {
    StringBuilder text = new StringBuilder();
    for (String line : aspect.classes.ast().split("\n")) {
      Wire.Kind kind =
          line.startsWith("K") ? grammar.kinds().get(Integer.parseInt(line.substring(1, line.indexOf(' ')))) : null;
      Function<MatchResult, String> typed =
          found -> "<F" + found.group(1) + ":" + typeOf(kind.fields().get(Integer.parseInt(found.group(1)))) + ">";
      text.append(replace(line, "<F(\\d+):Object>", typed)).append('\n');
    }
    return text.toString();
  }

  private static String typeOf(Wire.Field field) {
    if (field.holdsChildren()) {
      return "N";
    }
    need(!field.isOptional(), "an optional token");
    String one =
        switch (field.element().getAsString()) {
          case "Bool" -> "Boolean";
          case "Int" -> "java.math.BigInteger";
          default -> "String";
        };
    return field.isList() ? "java.util.ArrayList<" + one + ">" : one;
  }

  private String jrag() {
    grammar.kinds().forEach(this::places);
    String text = aspect.toString().replaceAll("(?m)^(import |  public ).*\n", "");
    text = text.replace("Session.count(); ", "").replace("Session.isInput(this) && ", "");
    text = text.replace("return Session.fail(\"no arm\");", FAIL);
    text = text.replaceAll("return option\\(Session.graft\\(Session.fail\\([^;]*;", FAIL);
    text = text.replaceAll(", this, \\d+, new Object\\[\\] \\{[^}]*\\}\\)", "");
    text = replace(text, "option\\(Session.graft\\(", found -> method("Opt", 1, "return new Opt((N) a0);") + "(");
    text = text.replace("Session.index(this)", "index()").replace("Rational.of(", "BigInteger.valueOf(");
    text = replace(text, "Session.isAt\\(this, (\\d+)\\)", found -> isAt((Wire.Arm) entry(found)));
    text = replace(text, "Session.constant\\((\\d+)\\)", found -> "((Object) " + constant((JsonElement) entry(found)) + ")");
    text = replace(text, "Session.apply\\((\\d+), new Object\\[\\] \\{", found -> primitive((Wire.Expr) entry(found)) + "(");
    text = text.replace("})", ")").replace("Session.field(", "(");
    text = replace(text, "\\), (\\d+)\\)", found -> ")." + field((String) entry(found)) + "())");
    text = replace(text, "Session.root", found -> method("Object", 1, "return ((N) a0).top();"));
    text = replace(text, "Session.children", found -> method("Object", 1, "return ((N) a0).below();"));
    need(!text.contains("Session."), "a named tree");
    return "import java.math.BigInteger;\nimport java.util.*;\n" + text + "\naspect Support {\n" + added + "}\n";
  }

  /** Numbers the positions below a kind, and lists its children. */
  private void places(Wire.Kind kind) {
    String owner = aspect.classes.of(kind.name());
    StringBuilder below = new StringBuilder();
    for (Wire.Field field : kind.fields().stream().filter(Wire.Field::holdsChildren).toList()) {
      String f = "F" + kind.slot(field.name());
      place(new Wire.Position(kind.name(), field.name()), owner + ".get" + f);
      if (field.isList()) {
        added.append("  eq %s.get%s(int i).index() = i;\n".formatted(owner, f));
        below.append("for (N one : get%sList()) all.add(one); ".formatted(f));
      } else {
        below.append((field.isOptional() ? "if (get%1$s() != null) all.add(get%1$s()); " : "all.add(get%s()); ").formatted(f));
      }
    }
    for (Wire.Attribute attribute : grammar.attributes()) {
      if (attribute.mode().equals("grafted")) {
        place(new Wire.Position(kind.name(), attribute.name()), owner + ".a" + grammar.attributes().indexOf(attribute));
      }
    }
    added.append(grammar.kinds().indexOf(kind) == 0 ? "  syn ArrayList<N> N.below();\n" : "");
    added.append("  eq %s.below() { ArrayList<N> all = new ArrayList<>(); %sreturn all; }\n".formatted(owner, below));
  }

  private void place(Wire.Position position, String child) {
    added.append("  eq %s().place() = %d;\n".formatted(child, positions.size()));
    positions.add(position);
  }

  private String isAt(Wire.Arm arm) {
    return arm.positions().stream()
        .map(at -> "place() == " + positions.indexOf(at))
        .collect(Collectors.joining(" || ", "(", arm.copy() ? "up() != null)" : ")"));
  }

  private String field(String name) {
    String method = "m" + methods++;
    added.append("  syn Object N.%s() { %s }\n".formatted(method, FAIL));
    for (Wire.Kind kind : grammar.kinds().stream().filter(one -> one.slot(name) >= 0).toList()) {
      String read = "getF" + kind.slot(name);
      Wire.Field field = kind.fields().get(kind.slot(name));
      String body =
          field.isList() && field.holdsChildren()
              ? "{ ArrayList<N> all = new ArrayList<>(); for (N one : %sList()) all.add(one); return all; }"
              : "= %s();";
      added.append("  eq %s.%s() %s\n".formatted(aspect.classes.of(kind.name()), method, body.formatted(read)));
    }
    return method;
  }

  /** Each use has a method of its own, so that each `Object` holds values of one type. */
  private String method(String result, int count, String body) {
    String name = "m" + methods++;
    added.append("  static %s ASTNode.%s(%s) { %s }\n".formatted(result, name, each(count, "Object a%d", ", "), body));
    return name;
  }

  private static String each(int count, String form, String between) {
    return IntStream.range(0, count).mapToObj(form::formatted).collect(Collectors.joining(between));
  }

  private static String constant(JsonElement value) {
    if (value.isJsonArray() || value.isJsonObject() && value.getAsJsonObject().has("set")) {
      JsonElement items = value.isJsonArray() ? value : value.getAsJsonObject().get("set");
      String all = items.getAsJsonArray().asList().stream().map(Standalone::constant).collect(Collectors.joining(", "));
      return (value.isJsonArray() ? "new ArrayList<Object>" : "new HashSet<Object>") + "(Arrays.asList(" + all + "))";
    }
    if (value.isJsonObject()) {
      need(value.toString().equals("{\"map\":[]}"), "a constant that is a tuple, a map or a large number");
      return "new HashMap<Object, Object>()";
    }
    if (value.isJsonNull() || value.getAsJsonPrimitive().isBoolean()) {
      return value.toString();
    }
    if (value.getAsJsonPrimitive().isNumber()) {
      return "BigInteger.valueOf(" + value + "L)";
    }
    need(value.getAsString().chars().noneMatch(c -> Character.isSurrogate((char) c)), "a character of two units");
    return value.getAsString().chars()
        .mapToObj(c -> c < 128 && Character.isLetter(c) ? Character.toString(c) : (c < 256 ? "\\%03o" : "\\u%04x").formatted(c))
        .collect(Collectors.joining("", "\"", "\""));
  }

  /** A class for the tuples of one type. */
  private String tuple(JsonElement type) {
    int count = type.getAsJsonObject().getAsJsonArray("Tuple").size();
    JsonElement key = com.google.gson.JsonParser.parseString(type.toString().replace("Name", "Str"));
    if (!tuples.containsKey(key)) {
      need(!type.toString().matches(".*(Never|Term).*"), "a tuple of terms, or with a part of no type");
      tuples.put(key, "T" + tuples.size());
      added.append(
          """
            public class %1$s {
              %2$s
              public %1$s(%3$s) { %4$s }
              public boolean equals(Object other) { return other instanceof %1$s && %5$s; }
              public int hashCode() { return Objects.hash(%6$s); }
            }
          """
              .formatted(
                  tuples.get(key),
                  each(count, "final Object f%d;", " "),
                  each(count, "Object a%d", ", "),
                  each(count, "f%1$d = a%1$d;", " "),
                  each(count, "Objects.equals(f%1$d, ((" + tuples.get(key) + ") other).f%1$d)", " && "),
                  each(count, "f%d", ", ")));
    }
    return tuples.get(key);
  }

  private static String outer(JsonElement type) {
    return type.isJsonPrimitive() ? type.getAsString() : type.getAsJsonObject().keySet().iterator().next();
  }

  private static JsonElement inner(JsonElement type) {
    return type.isJsonPrimitive() ? type : type.getAsJsonObject().get(outer(type));
  }

  /** The class of values that have an order in Java. */
  private static String ordered(JsonElement type) {
    need(List.of("Int", "Str").contains(outer(type)), "the order of other than numbers and strings");
    return outer(type).equals("Int") ? "BigInteger" : "String";
  }

  private String primitive(Wire.Expr e) {
    int count = e.args().size();
    JsonElement first = count == 0 ? e.type() : e.params().get(0);
    String body =
        switch (e.fn()) {
          case "not" -> "return !(Boolean) a0;";
          case "equal" -> "return Objects.equals(a0, a1);";
          case "lt", "le" -> "return ((%1$s) a0).compareTo((%1$s) a1) %2$s 0;".formatted(ordered(first), e.fn().equals("lt") ? "<" : "<=");
          case "add", "subtract", "multiply" -> "return #0." + e.fn() + "(#1);";
          case "negate" -> "return #0.negate();";
          case "div", "mod" ->
              "BigInteger q = #0.divide(#1); if (#0.remainder(#1).signum() * #1.signum() < 0) q = q.subtract(BigInteger.ONE); return "
                  + (e.fn().equals("div") ? "q;" : "#0.subtract(q.multiply(#1));");
          case "sum" -> "BigInteger sum = BigInteger.ZERO; for (Object one : @0) sum = sum.add((BigInteger) one); return sum;";
          case "all" -> "for (Object one : @0) { if (!(Boolean) one) return false; } return true;";
          case "any" -> "boolean any = false; for (int i = 0; !any && i < @0.size(); i++) any = (Boolean) @0.get(i); return any;";
          case "min", "max" -> "return Collections.%s((ArrayList<%s>) a0);".formatted(e.fn(), ordered(inner(first)));
          case "sorted" -> {
            need(!outer(first).equals("Map"), "the pairs of a map");
            yield (outer(first).equals("Set")
                    ? "return new ArrayList<%1$s>(new TreeSet<%1$s>((Set<%1$s>) a0));"
                    : "ArrayList<%1$s> all = new ArrayList<>((ArrayList<%1$s>) a0); Collections.sort(all); return all;")
                .formatted(ordered(inner(first)));
          }
          case "list" -> "ArrayList<Object> all = new ArrayList<>(); " + each(count, "all.add(a%d); ", "") + "return all;";
          case "tuple" -> "return new %s(%s);".formatted(tuple(e.type()), each(count, "a%d", ", "));
          case "project" -> "return ((%s) a0).f%d;".formatted(tuple(first), e.index());
          case "append", "union", "intersect", "difference" -> {
            String all = Map.of("intersect", "retainAll", "difference", "removeAll").getOrDefault(e.fn(), "addAll");
            yield switch (outer(e.type())) {
              case "List" -> "ArrayList<Object> all = new ArrayList<>(@0); all.addAll(@1); return all;";
              case "Set" -> "Set<Object> all = new HashSet<>($0); all." + all + "($1); return all;";
              case "Map" -> "Map<Object, Object> all = new HashMap<>(&0); all.putAll(&1); return all;";
              default -> "return (String) a0 + (String) a1;";
            };
          }
          case "in" -> Map.of("Map", "return &1.containsKey(a0);", "Set", "return $1.contains(a0);").getOrDefault(outer(e.params().get(1)), "return @1.contains(a0);");
          case "len" -> "return BigInteger.valueOf(%s);".formatted(Map.of("Map", "&0.size()", "Set", "$0.size()", "List", "@0.size()").getOrDefault(outer(first), "((String) a0).length()"));
          case "head" -> "return @0.iterator().next();";
          case "tail" -> "return new ArrayList<Object>(@0.subList(1, @0.size()));";
          case "at" -> "return @0.get(#1.intValueExact());";
          case "concat" -> "ArrayList<Object> all = new ArrayList<>(); for (Object one : @0) all.addAll((ArrayList<Object>) one); return all;";
          case "set" -> "return new HashSet<Object>(@0);";
          case "union_all" -> "Set<Object> all = new HashSet<>(); for (Object one : @0) for (Object it : (Set<Object>) one) all.add(it); return all;";
          case "keys" -> "return new HashSet<Object>(&0.keySet());";
          case "lookup" -> "if (!&0.containsKey(a1)) " + FAIL + (outer(e.type()).equals("Node") ? " return &0.get(a1);" : " return Objects.requireNonNull(&0.get(a1));");
          case "map" ->
              "Map<Object, Object> all = new HashMap<>(); "
                  + (outer(inner(first)).equals("Tuple") ? "for (Object one : @0) all.put(((%1$s) one).f0, ((%1$s) one).f1); ".formatted(tuple(inner(first))) : "")
                  + "return all;";
          case "join" -> "StringBuilder text = new StringBuilder(); for (Object one : @0) text.append((String) one); return text.toString();";
          case "chars" -> "ArrayList<Object> all = new ArrayList<>(); for (char c : ((String) a0).toCharArray()) all.add(\"\" + c); return all;";
          case "str" -> "return #0.toString();";
          case "fail" -> FAIL;
          case "is" -> "return " + e.kinds().stream().map(kind -> "a0 instanceof " + aspect.classes.of(kind)).collect(Collectors.joining(" || ")) + ";";
          case "copy" -> "return a0 == null ? null : ((N) a0).treeCopy();";
          case "construct" -> construct(grammar.kind(e.kind()));
          default -> throw new UnsupportedOperationException("the primitive " + e.fn());
        };
    body = body.replaceAll("#(\\d)", "((BigInteger) a$1)").replaceAll("@(\\d)", "((ArrayList<Object>) a$1)");
    body = body.replaceAll("\\$(\\d)", "((Set<Object>) a$1)").replaceAll("&(\\d)", "((Map<Object, Object>) a$1)");
    return method("Object", count, body);
  }

  private String construct(Wire.Kind kind) {
    StringBuilder body = new StringBuilder("%1$s made = new %1$s(); ".formatted(aspect.classes.of(kind.name())));
    for (Wire.Field field : kind.fields()) {
      String setter =
          field.isList() && field.holdsChildren()
              ? "for (Object one : @%1$d) made.addF%1$d((N) one); "
              : (field.isOptional() ? "made.setF%1$dOpt(new Opt((N) a%1$d)); " : "made.setF%1$d((%2$s) a%1$d); ");
      body.append(setter.formatted(kind.slot(field.name()), typeOf(field)));
    }
    return body + "return made;";
  }
}
