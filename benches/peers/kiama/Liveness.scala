import org.bitbucket.inkytonik.kiama.attribution.Attribution
import org.bitbucket.inkytonik.kiama.relation.Tree

object Flow {
  sealed trait Node extends Product
  final case class Program(body: Vector[Step]) extends Node
  sealed trait Step extends Node { def number: Int }
  final case class Assign(target: String, reads: Set[String], number: Int) extends Step
  final case class While(reads: Set[String], body: Vector[Step], number: Int) extends Step

  final class Liveness(tree: Tree[Node, Program]) extends Attribution {
    val live: Step => Set[String] = circular(Set[String]()) {
      case step @ Assign(target, reads, _) => out(step) - target ++ reads
      case step @ While(reads, body, _)    => out(step) ++ reads ++ body.headOption.fold(Set[String]())(live)
    }

    private def out(step: Step): Set[String] =
      (tree.next(step) ++ tree.parent(step)).collectFirst { case after: Step => live(after) }.getOrElse(Set())
  }
}
