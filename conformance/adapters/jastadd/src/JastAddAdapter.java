package agoracle.jastadd;

import agoracle.Adapter;
import agoracle.Primitives;
import agoracle.Wire;
import com.google.gson.JsonArray;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.jastadd.Configuration;
import org.jastadd.JastAdd;

/** The adapter for JastAdd, which generates and compiles each grammar. */
public final class JastAddAdapter extends Adapter {
  private static final String KEEP = "--keep=";
  private static final String STANDALONE = "--standalone=";

  private final Path folder;
  private final String standalone;
  private final boolean deletesBatches;
  private final Configuration options;
  private List<Aspect> aspects = List.of();
  private int batches;

  private JastAddAdapter(String[] args) throws IOException {
    super(args);
    String keep = flags.stream().filter(flag -> flag.startsWith(KEEP)).findFirst().orElse(null);
    if (flags.remove(keep)) {
      folder =
          Files.createTempDirectory(
              Files.createDirectories(Path.of(keep.substring(KEEP.length()))), "run");
    } else {
      folder = Files.createTempDirectory("agoracle-jastadd");
      Runtime.getRuntime().addShutdownHook(new Thread(() -> delete(folder)));
    }
    deletesBatches = keep == null;
    standalone = flags.stream().filter(it -> it.startsWith(STANDALONE)).findFirst().orElse(null);
    flags.remove(standalone);
    options = understood(flags);
  }

  /** JastAdd goes on after a flag that it rejects, which would then seem to have been tested. */
  private static Configuration understood(List<String> flags) {
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    var options = new Configuration(flags.toArray(String[]::new), new PrintStream(said, true));
    said.toString()
        .lines()
        .filter(line -> line.contains("unknown option") || line.contains("does not accept"))
        .forEach(line -> refuse("JastAdd says: " + line));
    return options;
  }

  public static void main(String[] args) throws IOException {
    Session.adapter = new JastAddAdapter(args);
    Session.adapter.serve();
  }

  @Override
  protected String name() {
    return "jastadd";
  }

  @Override
  protected String version() {
    return (JastAdd.getVersionString().replace("JastAdd2 ", "") + " " + String.join(" ", flags))
        .strip();
  }

  /**
   * The manual allows plain attributes on a cycle if they are not cached, or with --safeLazy. The
   * visit check reports cycles, and concurrent code has none.
   */
  @Override
  protected String features() {
    return "inherited parameters uncached named-trees errors circular collections grafts edits"
        + " sets maps strings rationals big-integers recovery"
        + (options.cacheNone() ? "" : " sharing")
        + (options.visitCheckEnabled() && !options.concurrentEval() ? " cycles" : "")
        + (options.safeLazy() || !options.cacheAll() ? " mixed-cycles" : "");
  }

  @Override
  protected boolean isCycle(Throwable thrown) {
    String message = String.valueOf(thrown.getMessage());
    return thrown.getClass() == RuntimeException.class && message.startsWith("Circular definition");
  }

  @Override
  protected boolean isRefusal(Throwable thrown) {
    return "Circularity during survey phase".equals(thrown.getMessage());
  }

  private Path batch() {
    return folder.resolve("batch" + batches);
  }

  @Override
  protected void load(List<Wire.Grammar> grammars) throws IOException {
    if (deletesBatches) {
      delete(batch());
    }
    batches++;
    aspects = grammars.stream().map(grammar -> new Aspect(grammar, options.safeLazy())).toList();
    if (standalone != null) {
      for (int n = 0; n < aspects.size(); n++) {
        Standalone.write(aspects.get(n), Path.of(standalone.substring(STANDALONE.length()), "g" + n));
      }
      return;
    }
    Path shared = Files.createDirectories(batch()).resolve("Nodes.jrag");
    try (var resource = getClass().getResourceAsStream("/Nodes.jrag")) {
      Files.copy(resource, shared);
    }
    ByteArrayOutputStream said = new ByteArrayOutputStream();
    PrintStream log = new PrintStream(said, true);
    for (int n = 0; n < aspects.size(); n++) {
      Path ast = Files.writeString(batch().resolve("G" + n + ".ast"), aspects.get(n).classes.ast());
      Path jrag = Files.writeString(batch().resolve("G" + n + ".jrag"), aspects.get(n).toString());
      List<String> args = new ArrayList<>(List.of("--package=g" + n, "--o=" + batch()));
      args.add("--generateAnnotations=false");
      args.addAll(flags);
      Stream.of(ast, shared, jrag).forEach(path -> args.add(path.toString()));
      if (JastAdd.compile(args.toArray(String[]::new), log, log) != 0) {
        throw new IOException("JastAdd refused the grammar: " + said);
      }
    }
    List<String> args = new ArrayList<>(List.of("-nowarn", "-proc:none", "-g:none"));
    try (Stream<Path> files = Files.walk(batch())) {
      files.map(Path::toString).filter(name -> name.endsWith(".java")).forEach(args::add);
    }
    if (ToolProvider.getSystemJavaCompiler().run(null, log, log, args.toArray(String[]::new))
        != 0) {
      throw new IOException("what JastAdd generated does not compile: " + said);
    }
  }

  @Override
  protected JsonArray run(Wire.Request request) throws Exception {
    Aspect aspect = aspects.get(request.grammar());
    if (aspect.unsupported != null) {
      throw new Unsupported(aspect.unsupported);
    }
    // JastAdd's evaluation state is static, so each case has its own copy of the classes.
    try (var loader = new URLClassLoader(new URL[] {batch().toUri().toURL()})) {
      Class<?> top = loader.loadClass("g" + request.grammar() + ".Top");
      Node.Holder holder = (Node.Holder) top.getConstructor().newInstance();
      Forest forest = new Forest(aspect.grammar, holder);
      Session.aspect = aspect;
      Session.forest = forest;
      forest.plant(request);
      JsonArray answers = new JsonArray();
      for (Wire.Action action : request.script()) {
        if (action.op().equals("ask")) {
          Wire.Attribute attribute = aspect.grammar.attribute(action.attr());
          int number = aspect.grammar.attributes().indexOf(attribute);
          Object[] args = Primitives.list(forest.decode(action.args())).toArray();
          answers.add(
              answer(
                  () -> forest.nodes.get(action.node()).ask(number, args),
                  value -> Wire.encode(value, attribute.type(), forest::encode)));
        } else {
          forest.edit(action);
          if (!options.incremental()) {
            holder.flushTreeCache();
          }
        }
      }
      return answers;
    }
  }

  private static void delete(Path folder) {
    if (Files.exists(folder)) {
      try (Stream<Path> files = Files.walk(folder)) {
        files.sorted(Comparator.reverseOrder()).forEach(path -> path.toFile().delete());
      } catch (IOException failure) {
        System.err.println("cannot delete " + folder + ": " + failure);
      }
    }
  }
}
