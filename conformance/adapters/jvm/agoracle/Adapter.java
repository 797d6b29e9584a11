package agoracle;

import com.google.gson.Gson;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

/** The conversation with agoracle, for any evaluator on the JVM. */
public abstract class Adapter {
  private static final String WITHOUT = "--without=";
  private static final Gson GSON = new Gson();

  /** The arguments other than {@code --without=FEATURE,..}. */
  protected final List<String> flags = new ArrayList<>();

  /** How many arms of declared attributes have been started in this case. */
  public long equations;

  private final List<String> without = new ArrayList<>();

  /** The host has no notation for a case. */
  public static final class Unsupported extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Unsupported(String why) {
      super(why);
    }
  }

  protected Adapter(String[] args) {
    for (String arg : args) {
      if (arg.startsWith(WITHOUT)) {
        without.addAll(List.of(arg.substring(WITHOUT.length()).split(",")));
      } else {
        flags.add(arg);
      }
    }
  }

  /** Ends the process for bad usage. */
  public static void refuse(String why) {
    System.err.println(why);
    System.exit(2);
  }

  protected abstract String name();

  protected abstract String version();

  /** With spaces between them. */
  protected abstract String features();

  protected abstract void load(List<Wire.Grammar> grammars) throws Exception;

  protected abstract JsonArray run(Wire.Request request) throws Exception;

  /** Whether this is the host's way to report a cycle. */
  protected abstract boolean isCycle(Throwable thrown);

  /** Whether this is the host's way to say that it does not allow what the grammar does. */
  protected boolean isRefusal(Throwable thrown) {
    return false;
  }

  /** Asks a question, and makes an answer of its value or of what it throws. */
  public JsonObject answer(Supplier<Object> ask, Function<Object, JsonElement> encode) {
    JsonObject answer = new JsonObject();
    Object value;
    try {
      value = ask.get();
    } catch (RuntimeException | StackOverflowError thrown) {
      if (isRefusal(thrown)) {
        throw new Unsupported(thrown.getMessage());
      }
      answer.addProperty("outcome", isCycle(thrown) ? "cycle" : "error");
      answer.addProperty("message", thrown.toString());
      return answer;
    }
    answer.addProperty("outcome", "value");
    answer.add("value", encode.apply(value));
    return answer;
  }

  /** Answers requests until they end. */
  public void serve() {
    PrintStream replies = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    // Whatever the host prints must not be taken for a reply.
    System.setOut(System.err);
    new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
        .lines()
        .forEach(line -> replies.println(reply(GSON.fromJson(line, Wire.Request.class))));
  }

  private JsonObject reply(Wire.Request request) {
    JsonObject reply = new JsonObject();
    if (request.op().equals("hello")) {
      List<String> features = new ArrayList<>(List.of(features().split(" ")));
      features.removeAll(without);
      reply.addProperty("protocol", 1);
      reply.addProperty("name", name());
      reply.addProperty(
          "version", version() + (Boolean.getBoolean("agoracle.own") ? " (own build)" : ""));
      reply.add("features", GSON.toJsonTree(features));
      return reply;
    }
    reply.addProperty("id", request.id());
    try {
      if (request.op().equals("load")) {
        load(request.grammars());
      } else {
        equations = 0;
        reply.add("answers", run(request));
        reply.addProperty("equations", equations);
      }
    } catch (Unsupported unsupported) {
      reply.addProperty("unsupported", unsupported.getMessage());
    } catch (IOException failure) {
      reply.addProperty("failed", failure.getMessage());
    } catch (Exception failure) {
      failure.printStackTrace();
      reply.addProperty("failed", failure.toString());
    }
    return reply;
  }
}
