import org.bitbucket.inkytonik.kiama.attribution.Attribution
import org.bitbucket.inkytonik.kiama.relation.Tree

object Binary {
  sealed trait Node extends Product
  final case class Numerals(numerals: Vector[Node]) extends Node
  final case class Fraction(left: Node, right: Node) extends Node
  final case class Last(bit: Node) extends Node
  final case class More(rest: Node, bit: Node) extends Node
  final case class Zero() extends Node
  final case class One() extends Node

  final class Values(tree: Tree[Node, Numerals]) extends Attribution {
    val value: Node => Double = attr {
      case Fraction(left, right) => value(left) + value(right)
      case Last(bit)             => value(bit)
      case More(rest, bit)       => value(rest) + value(bit)
      case one: One              => Math.scalb(1.0, scale(one))
      case _                     => 0
    }

    val length: Node => Int = attr {
      case More(rest, _) => length(rest) + 1
      case _             => 1
    }

    val scale: Node => Int = attr { node =>
      tree.parent(node).head match {
        case Fraction(left, right)                => if (left eq node) 0 else -length(right)
        case more @ More(rest, _) if rest eq node => scale(more) + 1
        case other                                => scale(other)
      }
    }
  }
}
