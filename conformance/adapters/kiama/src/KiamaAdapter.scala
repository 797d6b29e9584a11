package agoracle.kiama

import agoracle.{Adapter, Wire}
import com.google.gson.JsonArray
import org.bitbucket.inkytonik.kiama.attribution.Attribution

/** The adapter for Kiama. Its trees are immutable, and it has no collections or grafts. */
final class KiamaAdapter(args: Array[String]) extends Adapter(args) {
  if (!flags.isEmpty) Adapter.refuse(s"unknown argument: ${flags.get(0)}")

  private var grammars = java.util.List.of[Wire.Grammar]()

  def name: String = "kiama"

  def version: String =
    Option(classOf[Attribution].getPackage.getImplementationVersion).getOrElse("unknown")

  def features: String =
    "inherited parameters uncached named-trees errors circular sets maps strings rationals" +
      " big-integers cycles recovery sharing"

  def isCycle(thrown: Throwable): Boolean =
    thrown.isInstanceOf[IllegalStateException] && thrown.getMessage.startsWith("Cycle detected")

  def load(batch: java.util.List[Wire.Grammar]): Unit = grammars = batch

  def run(request: Wire.Request): JsonArray = {
    val analysis = new Analysis(grammars.get(request.grammar), request, () => equations += 1)
    val answers = new JsonArray
    request.script.forEach { question =>
      answers.add(answer(() => analysis.ask(question), analysis.encode(question, _)))
    }
    answers
  }
}

object Main {
  def main(args: Array[String]): Unit = new KiamaAdapter(args).serve()
}
