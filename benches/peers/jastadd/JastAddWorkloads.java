import ast.*;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Set;
import java.util.stream.Collectors;

/** Builds JastAdd's trees, and asks the questions of benches/suite/peers. */
public final class JastAddWorkloads implements Harness.Workload {
  private record Numbered(int number, Step step) {}

  private final String workload;
  private final ArrayList<Use> uses = new ArrayList<>();
  private final ArrayList<Numbered> steps = new ArrayList<>();

  private JastAddWorkloads(String workload) {
    this.workload = workload;
  }

  public static void main(String[] args) throws IOException {
    Harness.measure(args, () -> new JastAddWorkloads(args[0]));
  }

  @Override
  public Object node(String kind, int number, java.util.List<Object> fields) {
    Object first = fields.isEmpty() ? null : fields.get(0);
    Object last = fields.isEmpty() ? null : fields.get(fields.size() - 1);
    Object node =
        switch (kind) {
          case "Program" ->
              workload.equals("liveness")
                  ? new Flow(list(first, Step.class))
                  : new Program(list(first, Item.class));
          case "VarDecl" -> new VarDecl((String) last, number, (Access) first);
          case "ClassDecl" -> {
            Opt<Use> parent = fields.get(1) == null ? new Opt<>() : new Opt<>((Use) fields.get(1));
            yield new ClassDecl((String) first, number, parent, (Block) last);
          }
          case "Block" -> new Block(list(first, Item.class));
          case "Stmt" -> new Stmt((Access) first, (Access) last);
          case "Use" -> new Use((String) first);
          case "Dot" -> new Dot((Access) first, (Use) last);
          case "Numerals" -> new Numerals(list(first, Fraction.class));
          case "Fraction" -> new Fraction((Bits) first, (Bits) last);
          case "Last" -> new Last((Bit) first);
          case "More" -> new More((Bits) first, (Bit) last);
          case "Zero" -> new Zero();
          case "One" -> new One();
          case "Assign" -> new Assign(names(last), (String) first);
          case "While" -> new While(names(first), list(last, Step.class));
          default -> throw new IllegalArgumentException(kind);
        };
    if (node instanceof Use use) {
      uses.add(use);
    } else if (node instanceof Step step) {
      steps.add(new Numbered(number, step));
    }
    return node;
  }

  @Override
  public void prepare(Object root) {
    steps.sort(Comparator.comparingInt(Numbered::number).reversed());
  }

  @Override
  public long evaluate(Object root) {
    long digest = 0;
    if (root instanceof Numerals numerals) {
      for (Fraction numeral : numerals.getNumeralList()) {
        digest = digest * 31 + (long) Math.scalb(numeral.value(), 20);
      }
    }
    boolean byLookup = workload.equals("lookup");
    for (Use use : uses) {
      digest = digest * 31 + (byLookup ? use.decl() : use.envDecl()).getNumber();
    }
    for (Numbered numbered : steps) {
      digest = digest * 31 + numbered.step().live().size();
    }
    return digest;
  }

  private static <T extends ASTNode<?>> List<T> list(Object items, Class<T> type) {
    List<T> list = new List<>();
    ((java.util.List<?>) items).forEach(item -> list.add(type.cast(item)));
    return list;
  }

  private static Set<String> names(Object items) {
    return ((java.util.List<?>) items).stream().map(String.class::cast).collect(Collectors.toUnmodifiableSet());
  }
}
