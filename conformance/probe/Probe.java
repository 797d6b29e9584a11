package agoracle.probe;

import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * Builds the trees of a compiled JastAdd project and answers questions about them. It judges
 * nothing. Requests and replies are lines of tab-separated fields, which src/project/probe.rs
 * describes.
 */
public final class Probe {
  private final Reply reply;
  private final List<List<String>> classPaths = new ArrayList<>();
  private Model[] builds;
  private Model.Hints hints;

  private Probe(Reply reply) {
    this.reply = reply;
  }

  /** The one argument is the size of the stack on which attributes are evaluated, in bytes. */
  public static void main(String[] args) throws InterruptedException {
    BufferedReader requests =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    Reply reply = new Reply(new FileOutputStream(FileDescriptor.out));
    // The project must neither read our requests nor write into our replies.
    System.setIn(InputStream.nullInputStream());
    System.setOut(new PrintStream(OutputStream.nullOutputStream()));
    PrintStream errors = System.err;
    System.setErr(System.out);
    Runnable serve =
        () -> {
          try {
            new Probe(reply).serve(requests);
          } catch (IOException | RuntimeException | Error error) {
            error.printStackTrace(errors);
          }
          Runtime.getRuntime().halt(0);
        };
    Thread worker = new Thread(null, serve, "attributes", Long.parseLong(args[0]));
    worker.start();
    reply.watch(worker);
  }

  private void serve(BufferedReader requests) throws IOException {
    for (String line = requests.readLine(); line != null; line = requests.readLine()) {
      Request request = new Request(line);
      String verb = request.text();
      try {
        switch (verb) {
          case "load" -> load(request);
          case "run" -> run(request);
          case "read", "settle" -> read(request, verb.equals("settle"));
          case "print" -> print(request);
          case "calls" -> reply.add("=" + Calls.graph(builds[0]));
          default -> throw new IllegalArgumentException(verb);
        }
      } catch (Model.Unusable problem) {
        reply.add("!" + problem.getMessage().replaceAll("[\\t\\r\\n]+", " "));
      }
      reply.send();
    }
  }

  private void load(Request request) {
    hints = new Model.Hints(request);
    for (int count = request.number(); count > 0; count--) {
      classPaths.add(request.texts());
    }
    builds = new Model[classPaths.size()];
    reply.add("=" + build(0).describe());
  }

  private Model build(int number) {
    if (builds[number] == null) {
      builds[number] = new Model(classPaths.get(number), hints, builds[0]);
    }
    return builds[number];
  }

  private void read(Request request, boolean settles) {
    reply.patience = request.number();
    Input input = new Input(request, builds[0]);
    reply.add(
        guarded(
            () -> {
              Object root = settles ? new Tree(builds[0], input).root() : input.make(builds[0]);
              return "=" + Values.term(builds[0], root, settles);
            }));
  }

  private void print(Request request) {
    reply.patience = request.number();
    Input input = new Input(request, builds[0]);
    reply.add(
        guarded(
            () -> {
              Object text = builds[0].help("print", new Tree(builds[0], input).root());
              return "=" + Json.quote(String.valueOf(text));
            }));
  }

  private record Question(int node, int attribute, List<String> args) {}

  private void run(Request request) {
    reply.patience = request.number();
    int detail = request.number();
    Input input = new Input(request, builds[0]);
    Question[] questions = new Question[request.number()];
    for (int i = 0; i < questions.length; i++) {
      questions[i] = new Question(request.number(), request.number(), request.texts());
    }
    String[] first = new String[questions.length];
    Run run = new Run(input, detail);
    while (request.hasMore()) {
      char step = request.letter();
      int number = request.number();
      if (step == 'b') {
        run.model = build(number);
        run.tree = null;
        continue;
      }
      run.step = step;
      run.question = step == 'a' || step == 's' ? questions[number] : null;
      String answer = guarded(run);
      if (answer.charAt(0) == 'x') {
        // An exception leaves marks on the tree that would read as cycles.
        answer = (run.tree == null ? "b" : "x") + answer.substring(1);
        run.tree = null;
      }
      if (step == 'a' && first[number] == null) {
        first[number] = answer;
      } else if (step == 'a' && first[number].equals(answer)) {
        answer = "";
      }
      reply.add(answer);
    }
  }

  /** The tree that the steps of one request act on. It is built when a step needs it. */
  private static final class Run implements Work {
    private final Input input;
    private final int detail;
    private Model model;
    private Tree tree;
    private char step;
    private Question question;

    Run(Input input, int detail) {
      this.input = input;
      this.detail = detail;
    }

    @Override
    public String run() throws ReflectiveOperationException {
      if (tree == null) {
        tree = new Tree(model, input);
      }
      if (question == null) {
        return Values.answer(
            tree,
            detail,
            switch (step) {
              case 'f' -> tree.flush();
              case 'p' -> Places.shared(tree.root());
              default -> tree.calls();
            });
      }
      Object value = tree.ask(question.node, question.attribute, question.args);
      if (value == Tree.ABSENT) {
        return "a";
      }
      return Values.answer(tree, detail, step == 's' ? Show.of(value) : value);
    }
  }

  private interface Work {
    String run() throws ReflectiveOperationException;
  }

  /** Runs the project's code under the watchdog, and turns what it throws into an answer. */
  private String guarded(Work work) {
    reply.begin();
    try {
      return work.run();
    } catch (Model.Unusable problem) {
      throw problem;
    } catch (ReflectiveOperationException | RuntimeException | Error thrown) {
      return "x" + Failures.describe(thrown);
    } finally {
      reply.end();
    }
  }
}
