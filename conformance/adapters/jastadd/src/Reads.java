package agoracle.jastadd;

import agoracle.Wire;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Which attributes may read which, going by their names alone. */
final class Reads {
  private Reads() {}

  /** The attributes that may lie on the cycle of a circular one. */
  static Set<String> onCycles(Wire.Grammar grammar) {
    Set<String> found = new HashSet<>();
    for (Wire.Attribute from : grammar.attributes()) {
      if (from.mode().equals("circular")) {
        reached(grammar, from.name()).stream()
            .filter(to -> reached(grammar, to).contains(from.name()))
            .forEach(found::add);
      }
    }
    return found;
  }

  private static Set<String> reached(Wire.Grammar grammar, String from) {
    Set<String> seen = new HashSet<>();
    Deque<Wire.Expr> pending = new ArrayDeque<>(equations(grammar.attribute(from)));
    while (!pending.isEmpty()) {
      Wire.Expr e = pending.pop();
      if (e.op().equals("attr") && seen.add(e.name())) {
        pending.addAll(equations(grammar.attribute(e.name())));
      }
      Stream.of(e.node(), e.condition(), e.then(), e.otherwise())
          .filter(Objects::nonNull)
          .forEach(pending::add);
      pending.addAll(Objects.requireNonNullElse(e.args(), List.of()));
    }
    return seen;
  }

  /** The copy arm is left out: JastAdd broadcasts, and the attribute does not read itself. */
  private static List<Wire.Expr> equations(Wire.Attribute attribute) {
    if (attribute.contributions() == null) {
      return attribute.arms().stream().filter(arm -> !arm.copy()).map(Wire.Arm::body).toList();
    }
    return attribute.contributions().stream()
        .flatMap(one -> Stream.of(one.condition(), one.target(), one.value()))
        .toList();
  }
}
