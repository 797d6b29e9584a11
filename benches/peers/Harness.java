import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Reads terms, and times a workload on them. */
public final class Harness {
  /** One tree's life: it is built from the bottom up, and then asked. */
  public interface Workload {
    /** The number is the node's place in preorder. A field is a node, a list, a string or null. */
    Object node(String kind, int number, List<Object> fields);

    /** Whatever is not evaluation. */
    default void prepare(Object root) {}

    /** Asks every question, and folds the answers into a digest. */
    long evaluate(Object root);
  }

  private final byte[] text;
  private final Workload workload;
  private int at;
  private int nodes;

  private Harness(byte[] text, Workload workload) {
    this.text = text;
    this.workload = workload;
  }

  /** The arguments are pairs of a file and a number of runs. Prints each's least time and digest. */
  public static void measure(String[] args, Supplier<Workload> fresh) throws IOException {
    // The process's clock ticks only every 10 ms, which is as long as a run. The thread's is fine,
    // and leaves out the collector and the compiler.
    ThreadMXBean clock = ManagementFactory.getThreadMXBean();
    for (int arg = 1; arg < args.length; arg += 2) {
      long least = Long.MAX_VALUE;
      long digest = 0;
      for (int run = Integer.parseInt(args[arg + 1]); run > 0; run--) {
        Workload workload = fresh.get();
        Object root = new Harness(Files.readAllBytes(Path.of(args[arg])), workload).item();
        workload.prepare(root);
        System.gc();
        long before = clock.getCurrentThreadCpuTime();
        digest = workload.evaluate(root);
        least = Math.min(least, clock.getCurrentThreadCpuTime() - before);
      }
      System.out.println(least / 1e9 + " " + digest);
    }
  }

  private Object item() {
    if (text[at] == '[') {
      return items(']');
    }
    int start = at;
    if (text[at] == '"') {
      do {
        at++;
      } while (text[at] != '"');
      return new String(text, start + 1, at++ - start - 1).intern();
    }
    while (Character.isLetter(text[at])) {
      at++;
    }
    String word = new String(text, start, at - start);
    return word.equals("null") ? null : workload.node(word, nodes++, items(')'));
  }

  private List<Object> items(char close) {
    List<Object> items = new ArrayList<>();
    for (at++; text[at] != close; ) {
      if (text[at] == ',' || text[at] <= ' ') {
        at++;
      } else {
        items.add(item());
      }
    }
    at++;
    return items;
  }
}
