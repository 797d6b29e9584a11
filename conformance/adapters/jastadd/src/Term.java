package agoracle.jastadd;

import agoracle.Primitives;
import agoracle.Wire;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A tree that is not yet grafted. It is a value, which may be grafted many times. */
record Term(Wire.Kind kind, List<Object> contents) {
  static Term of(Node node) {
    List<Object> contents =
        IntStream.range(0, node.kind().fields().size()).mapToObj(node::read).toList();
    return new Term(
        node.kind(), new Term(node.kind(), contents).converted(child -> of((Node) child)));
  }

  static Term checked(Wire.Kind kind, Object[] contents) {
    for (int slot = 0; slot < contents.length; slot++) {
      Wire.Field field = kind.fields().get(slot);
      List<?> held =
          field.isList() ? Primitives.list(contents[slot]) : Arrays.asList(contents[slot]);
      boolean fits =
          !field.holdsChildren()
              || field.isOptional() && contents[slot] == null
              || held.stream()
                  .allMatch(
                      t -> t instanceof Term term && field.kinds().contains(term.kind.name()));
      if (!fits || held.isEmpty() && field.arity().equals("some")) {
        Session.fail("bad term");
      }
    }
    return new Term(kind, Arrays.asList(contents));
  }

  /** The contents, with every child converted. */
  List<Object> converted(UnaryOperator<Object> convert) {
    Object[] all = contents.toArray();
    for (int slot = 0; slot < all.length; slot++) {
      if (kind.fields().get(slot).holdsChildren() && all[slot] != null) {
        all[slot] =
            all[slot] instanceof List<?> list
                ? list.stream().map(convert).toList()
                : convert.apply(all[slot]);
      }
    }
    return Arrays.asList(all);
  }
}
