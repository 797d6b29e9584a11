package agoracle.jastadd;

import agoracle.Wire;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The class hierarchy of a grammar, its .ast file, and the methods that reach its fields. */
final class Classes {
  /** {@code kind} is null for an abstract class. */
  record Class(String name, Class parent, List<String> kinds, Wire.Kind kind) {}

  /** Each comes after its superclass. */
  final List<Class> all = new ArrayList<>();

  private final Wire.Grammar grammar;

  /** A sort becomes a class unless it overlaps another, which single inheritance cannot say. */
  Classes(Wire.Grammar grammar) {
    this.grammar = grammar;
    all.add(new Class("N", null, grammar.kinds().stream().map(Wire.Kind::name).toList(), null));
    Comparator<Wire.Sort> widestFirst = Comparator.comparing(sort -> -sort.kinds().size());
    for (Wire.Sort sort : grammar.sorts().stream().sorted(widestFirst).toList()) {
      List<String> kinds = sort.kinds();
      if (all.stream()
          .allMatch(c -> c.kinds.containsAll(kinds) || Collections.disjoint(c.kinds, kinds))) {
        all.add(new Class("S" + all.size(), narrowest(kinds), kinds, null));
      }
    }
    for (Wire.Kind kind : grammar.kinds()) {
      List<String> kinds = List.of(kind.name());
      all.add(new Class(of(kind.name()), narrowest(kinds), kinds, kind));
    }
  }

  /** The class of a kind. Users' names may be anything, so none is used. */
  String of(String kind) {
    return "K" + grammar.kinds().indexOf(grammar.kind(kind));
  }

  /** The fewest classes that hold exactly these kinds. */
  List<Class> covering(List<String> kinds) {
    return all.stream()
        .filter(c -> kinds.containsAll(c.kinds))
        .filter(c -> c.parent == null || !kinds.containsAll(c.parent.kinds))
        .toList();
  }

  private Class narrowest(List<String> kinds) {
    return all.stream().filter(c -> c.kinds.containsAll(kinds)).reduce((a, b) -> b).orElseThrow();
  }

  String ast() {
    StringBuilder text = new StringBuilder("Top ::= Root:N Named:N*;\nabstract N;\n");
    for (Class one : all.subList(1, all.size())) {
      text.append(one.kind == null ? "abstract " : "").append(one.name + " : " + one.parent.name);
      for (int slot = 0; one.kind != null && slot < one.kind.fields().size(); slot++) {
        Wire.Field field = one.kind.fields().get(slot);
        String form = field.isList() ? " F%d:N*" : field.isOptional() ? " [F%d:N]" : " F%d:N";
        text.append(slot == 0 ? " ::=" : "");
        text.append((field.holdsChildren() ? form : " <F%d:Object>").formatted(slot));
      }
      text.append(";\n");
    }
    return text.toString();
  }

  /** What is left to implement of {@link Node}, but for {@code ask}. */
  String accessors() {
    StringBuilder text = new StringBuilder();
    StringBuilder create = new StringBuilder();
    for (int k = 0; k < grammar.kinds().size(); k++) {
      StringBuilder read = new StringBuilder();
      StringBuilder write = new StringBuilder();
      StringBuilder list = new StringBuilder();
      List<Wire.Field> fields = grammar.kinds().get(k).fields();
      for (int slot = 0; slot < fields.size(); slot++) {
        Wire.Field field = fields.get(slot);
        String when = " if (slot == " + slot + ") ";
        String f = "F" + slot;
        if (field.holdsChildren() && field.isList()) {
          read.append(when + "return items(get" + f + "List());");
          list.append(when + "return get" + f + "List();");
        } else if (field.isOptional()) {
          read.append(when + "return content(get" + f + "Opt());");
          write.append(when + "set" + f + "Opt(option(content));");
        } else {
          read.append(when + "return get" + f + "();");
          write.append(
              when + "set" + f + (field.holdsChildren() ? "((N) content);" : "(content);"));
        }
      }
      text.append(
          """
            public Wire.Kind K%1$d.kind() { return Session.kind(%1$d); }
            public Object K%1$d.read(int slot) {%2$s return Session.fail("no such field"); }
            public void K%1$d.write(int slot, Object content) {%3$s }
            public List K%1$d.list(int slot) {%4$s return null; }
          """
              .formatted(k, read, write, list));
      create.append(" if (kind == %1$d) return new K%1$d();".formatted(k));
    }
    return text + "  public Node Top.create(int kind) {" + create + " return null; }\n";
  }
}
