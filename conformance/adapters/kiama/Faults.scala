import org.bitbucket.inkytonik.kiama.attribution.{Attribution, UncachedAttribution}
import scala.util.Try

/** Wrong answers of Kiama, without agoracle. Ends with status 1 if any no longer shows. */
object Faults extends Attribution {
  final case class Leaf(value: Int)
  final case class Fork(left: Leaf, right: Leaf)

  /** `paramAttr` compares its node by identity, but a node that is its argument by content. */
  def twinArguments(): Boolean = {
    val fork = Fork(Leaf(1), Leaf(1))
    val isLeft = paramAttr((leaf: Leaf) => (parent: Fork) => parent.left eq leaf)
    isLeft(fork.left)(fork)
    confirm("TwinArguments", false, isLeft(fork.right)(fork))
  }

  /** A plain attribute, on no cycle, caches the first approximation of the fixed point below it. */
  def approximationIsCached(): Boolean = {
    lazy val climb: Leaf => Int = circular(0)((n: Leaf) => (climb(n) + 1).min(3))
    val summit = attr((n: Leaf) => climb(n) * 10)
    lazy val above: Leaf => Int = circular(0)((n: Leaf) => summit(n).max(above(n)))
    confirm("ApproximationIsCached", 30, above(Leaf(0)))
  }

  /** An uncached attribute that threw is still marked as in progress. */
  def errorBecomesCycle(): Boolean = {
    val uncached: UncachedAttribution = new UncachedAttribution {}
    val inverse = uncached.attr((n: Leaf) => 12 / n.value)
    val zero = Leaf(0)
    confirm("ErrorBecomesCycle", Try(inverse(zero)).toString, Try(inverse(zero)).toString)
  }

  /** A circular attribute that threw still counts as visited, so its approximation is read. */
  def approximationAfterError(): Boolean = {
    lazy val outer: Leaf => Int =
      circular(0)((n: Leaf) => if (inner(n) >= 2) sys.error("too high") else inner(n) + 1)
    lazy val inner: Leaf => Int = circular(0)((n: Leaf) => outer(n))
    val leaf = Leaf(0)
    confirm("ApproximationAfterError", Try(outer(leaf)).toString, Try(inner(leaf)).toString)
  }

  /** Within one round, an occurrence is evaluated once for each path that leads to it. */
  def exponentialRounds(): Boolean = {
    val ring = Vector.tabulate(16)(Leaf)
    var equations = 0
    lazy val best: Leaf => Int = circular(0) { (n: Leaf) =>
      equations += 1
      val next = ring((n.value + 1) % ring.size)
      best(next).max(best(next))
    }
    best(ring(0))
    println(s"ExponentialRounds: ${ring.size} occurrences take $equations equations")
    equations > 1000
  }

  def confirm(fault: String, right: Any, got: Any): Boolean = {
    println(s"$fault: should be $right, is $got")
    right != got
  }

  def main(args: Array[String]): Unit = {
    val shown = List(
      twinArguments(),
      approximationIsCached(),
      errorBecomesCycle(),
      approximationAfterError(),
      exponentialRounds()
    )
    sys.exit(if (shown.contains(false)) 1 else 0)
  }
}
