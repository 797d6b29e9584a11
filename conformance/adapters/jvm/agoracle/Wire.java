package agoracle;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import com.google.gson.annotations.SerializedName;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;

/** The protocol's requests as records, in which what a message lacks is null, and its values. */
public final class Wire {
  private Wire() {}

  public record Request(
      String op,
      long id,
      List<Grammar> grammars,
      int grammar,
      List<Row> tree,
      Map<String, List<Row>> named,
      List<Action> script) {}

  public record Grammar(List<Kind> kinds, List<Sort> sorts, List<Attribute> attributes) {
    public Kind kind(String name) {
      return kinds.stream().filter(kind -> kind.name.equals(name)).findFirst().orElseThrow();
    }

    /** Null if there is none. */
    public Attribute attribute(String name) {
      return attributes.stream().filter(one -> one.name.equals(name)).findFirst().orElse(null);
    }
  }

  public record Kind(String name, List<Field> fields) {
    /** Negative if there is none. */
    public int slot(String field) {
      return fields.stream().map(Field::name).toList().indexOf(field);
    }
  }

  public record Sort(String name, List<String> kinds) {}

  public record Field(String name, JsonElement element, String arity, List<String> kinds) {
    public boolean holdsChildren() {
      return !kinds.isEmpty();
    }

    public boolean isList() {
      return arity.equals("many") || arity.equals("some");
    }

    public boolean isOptional() {
      return arity.equals("optional");
    }
  }

  public record Attribute(
      String name,
      String role,
      List<JsonElement> params,
      JsonElement type,
      String mode,
      JsonElement bottom,
      List<Arm> arms,
      List<Contribution> contributions) {
    public boolean isFunction() {
      return role.equals("function");
    }
  }

  public record Arm(List<String> kinds, List<Position> positions, boolean copy, Expr body) {}

  public record Position(String parent, String field) {}

  public record Contribution(List<String> kinds, Expr condition, Expr target, Expr value) {}

  public record Expr(
      String op,
      JsonElement value,
      int index,
      String name,
      Expr condition,
      Expr then,
      @SerializedName("else") Expr otherwise,
      Expr node,
      String fn,
      List<Expr> args,
      List<JsonElement> params,
      JsonElement type,
      List<String> kinds,
      String kind) {}

  public record Row(int id, String kind, JsonObject fields) {}

  public record Action(
      String op,
      int node,
      String attr,
      JsonArray args,
      String field,
      JsonElement value,
      List<Row> tree,
      Place place) {}

  public record Place(int parent, String field, int index) {}

  /** {@code node} gives the node that has an id. */
  public static Object decode(JsonElement json, IntFunction<Object> node) {
    if (json == null || json.isJsonNull()) {
      return null;
    }
    if (json instanceof JsonPrimitive scalar) {
      if (scalar.isBoolean()) {
        return scalar.getAsBoolean();
      }
      return scalar.isString() ? scalar.getAsString() : Rational.parse(scalar.getAsString());
    }
    if (json instanceof JsonArray items) {
      return items.asList().stream().map(item -> decode(item, node)).toList();
    }
    var tagged = json.getAsJsonObject().entrySet().iterator().next();
    JsonElement content = tagged.getValue();
    return switch (tagged.getKey()) {
      case "num" -> Rational.parse(content.getAsString());
      case "node" -> node.apply(content.getAsInt());
      case "set" -> Primitives.set(Primitives.items(decode(content, node)));
      case "map" -> Primitives.map(Primitives.items(decode(content, node)));
      default -> decode(content, node);
    };
  }

  public static JsonElement encode(
      Object value, JsonElement type, Function<Object, JsonElement> node) {
    if (value == null) {
      return JsonNull.INSTANCE;
    }
    if (type.isJsonPrimitive()) {
      return switch (type.getAsString()) {
        case "Bool" -> new JsonPrimitive((Boolean) value);
        case "Int", "Rat" -> tagged("num", new JsonPrimitive(value.toString()));
        case "Node" -> node.apply(value);
        default -> new JsonPrimitive((String) value);
      };
    }
    var compound = type.getAsJsonObject().entrySet().iterator().next();
    JsonElement inner = compound.getValue();
    if (compound.getKey().equals("Tuple")) {
      return tagged("tuple", encodeAll(value, inner.getAsJsonArray().asList(), node));
    }
    JsonArray items = new JsonArray();
    for (Object item : Primitives.items(value).toList()) {
      items.add(
          inner instanceof JsonArray pair
              ? encodeAll(item, pair.asList(), node)
              : encode(item, inner, node));
    }
    return switch (compound.getKey()) {
      case "Set" -> tagged("set", items);
      case "Map" -> tagged("map", items);
      default -> items;
    };
  }

  public static JsonArray encodeAll(
      Object values, List<JsonElement> types, Function<Object, JsonElement> node) {
    JsonArray all = new JsonArray();
    for (int i = 0; i < types.size(); i++) {
      all.add(encode(Primitives.list(values).get(i), types.get(i), node));
    }
    return all;
  }

  public static JsonObject tagged(String tag, JsonElement content) {
    JsonObject object = new JsonObject();
    object.add(tag, content);
    return object;
  }
}
