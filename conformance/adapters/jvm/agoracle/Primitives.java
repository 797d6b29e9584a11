package agoracle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The primitives that know nothing of nodes. A tuple is a list. */
public final class Primitives {
  private Primitives() {}

  public static Object apply(Wire.Expr e, Object... args) {
    Object a = args.length > 0 ? args[0] : null;
    Object b = args.length > 1 ? args[1] : null;
    return switch (e.fn()) {
      case "not" -> !(Boolean) a;
      case "equal" -> Objects.equals(a, b);
      case "lt" -> compare(a, b) < 0;
      case "le" -> compare(a, b) <= 0;
      case "add" -> number(a).plus(number(b));
      case "subtract" -> number(a).plus(number(b).negated());
      case "multiply" -> number(a).times(number(b));
      case "divide" -> number(a).over(number(b));
      case "div" -> number(a).over(number(b)).floor();
      case "mod" -> number(a).plus(number(a).over(number(b)).floor().times(number(b)).negated());
      case "negate" -> number(a).negated();
      case "power" -> number(a).power(number(b));
      case "floor" -> number(a).floor();
      case "append" -> a instanceof String text ? text + b : both(a, b).toList();
      case "union" -> a instanceof Map ? map(both(a, b)) : set(both(a, b));
      case "intersect" -> set(items(a).filter(((Set<?>) b)::contains));
      case "difference" -> set(items(a).filter(item -> !((Set<?>) b).contains(item)));
      case "in" -> (b instanceof Map<?, ?> map ? map.keySet() : (Collection<?>) b).contains(a);
      case "len" -> Rational.of((int) items(a).count());
      case "head" -> list(a).get(0);
      case "tail" -> list(a).subList(1, list(a).size());
      case "at" -> list(a).get(number(b).top().intValueExact());
      case "lookup" -> lookup((Map<?, ?>) a, b);
      case "project" -> list(a).get(e.index());
      case "list", "tuple" -> Arrays.asList(args);
      case "set" -> set(items(a));
      case "map" -> map(items(a));
      case "keys" -> ((Map<?, ?>) a).keySet();
      case "sorted" -> items(a).sorted(Primitives::compare).toList();
      case "min" -> Collections.min(list(a), Primitives::compare);
      case "max" -> Collections.max(list(a), Primitives::compare);
      case "sum" -> items(a).map(Primitives::number).reduce(Rational.of(0), Rational::plus);
      case "all" -> !list(a).contains(false);
      case "any" -> list(a).contains(true);
      case "concat" -> items(a).flatMap(Primitives::items).toList();
      case "join" -> items(a).map(String.class::cast).collect(Collectors.joining());
      case "union_all" -> set(items(a).flatMap(Primitives::items));
      case "str" -> a.toString();
      case "chars" -> items(a).toList();
      case "fail" -> throw new IllegalArgumentException((String) a);
      default -> throw new AssertionError("no primitive " + e.fn());
    };
  }

  public static List<?> list(Object value) {
    return (List<?>) value;
  }

  /** The elements of a list or set, the pairs of a map, or the code points of a string. */
  static Stream<Object> items(Object value) {
    if (value instanceof String text) {
      return text.codePoints().mapToObj(Character::toString);
    }
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream().map(entry -> Arrays.asList(entry.getKey(), entry.getValue()));
    }
    return new ArrayList<Object>((Collection<?>) value).stream();
  }

  static Set<Object> set(Stream<Object> items) {
    return items.collect(Collectors.toCollection(HashSet::new));
  }

  static Map<Object, Object> map(Stream<Object> pairs) {
    Map<Object, Object> map = new HashMap<>();
    pairs.forEachOrdered(pair -> map.put(list(pair).get(0), list(pair).get(1)));
    return map;
  }

  private static Rational number(Object value) {
    return (Rational) value;
  }

  private static Stream<Object> both(Object a, Object b) {
    return Stream.concat(items(a), items(b));
  }

  private static Object lookup(Map<?, ?> map, Object key) {
    if (!map.containsKey(key)) {
      throw new IllegalArgumentException("no such key");
    }
    return map.get(key);
  }

  private static int compare(Object a, Object b) {
    if (a instanceof Rational number) {
      return number.compareTo(number(b));
    }
    if (a instanceof Boolean truth) {
      return truth.compareTo((Boolean) b);
    }
    if (a instanceof String text) {
      return Arrays.compare(text.codePoints().toArray(), ((String) b).codePoints().toArray());
    }
    return Arrays.compare(list(a).toArray(), list(b).toArray(), Primitives::compare);
  }
}
