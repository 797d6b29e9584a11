import org.bitbucket.inkytonik.kiama.relation.Tree
import scala.collection.mutable.ArrayBuffer
import scala.jdk.CollectionConverters._

/** Builds Kiama's trees, and asks the questions of benches/suite/peers. */
final class KiamaWorkloads(workload: String) extends Harness.Workload {
  private val uses = ArrayBuffer[PicoJava.Use]()
  private val steps = ArrayBuffer[Flow.Step]()
  private var answers: () => Iterator[Long] = () => Iterator()

  def node(kind: String, number: Int, fields: java.util.List[Object]): Object = {
    def field[T](index: Int): T = fields.get(index).asInstanceOf[T]
    def list[T](index: Int): Vector[T] = field[java.util.List[T]](index).asScala.toVector
    val node: Product = kind match {
      case "Program"   => if (workload == "liveness") Flow.Program(list(0)) else PicoJava.Program(list(0))
      case "VarDecl"   => PicoJava.VarDecl(field(0), field(1), number)
      case "ClassDecl" => PicoJava.ClassDecl(field(0), Option(field[PicoJava.Use](1)), field(2), number)
      case "Block"     => PicoJava.Block(list(0))
      case "Stmt"      => PicoJava.Stmt(field(0), field(1))
      case "Use"       => PicoJava.Use(field(0))
      case "Dot"       => PicoJava.Dot(field(0), field(1))
      case "Numerals"  => Binary.Numerals(list(0))
      case "Fraction"  => Binary.Fraction(field(0), field(1))
      case "Last"      => Binary.Last(field(0))
      case "More"      => Binary.More(field(0), field(1))
      case "Zero"      => Binary.Zero()
      case "One"       => Binary.One()
      case "Assign"    => Flow.Assign(field(0), list[String](1).toSet, number)
      case _           => Flow.While(list[String](0).toSet, list(1), number)
    }
    node match {
      case use: PicoJava.Use => uses += use
      case step: Flow.Step   => steps += step
      case _                 =>
    }
    node.asInstanceOf[Object]
  }

  /** A tree's relations are built when first used, which is not evaluation. */
  private def related[T <: AnyRef with Product, R <: T](root: R): Tree[T, R] = {
    val tree = new Tree[T, R](root)
    tree.parent(root)
    tree
  }

  override def prepare(root: Object): Unit = root match {
    case program: PicoJava.Program =>
      val tree = related[PicoJava.Node, PicoJava.Program](program)
      val names = if (workload == "lookup") new PicoJava.ByLookup(tree) else new PicoJava.ByEnvironment(tree)
      answers = () => uses.iterator.map(use => names.decl(use).fold(-1L)(_.number.toLong))
    case all: Binary.Numerals =>
      val values = new Binary.Values(related[Binary.Node, Binary.Numerals](all))
      answers = () => all.numerals.iterator.map(numeral => Math.scalb(values.value(numeral), 20).toLong)
    case _ =>
      val tree = related[Flow.Node, Flow.Program](root.asInstanceOf[Flow.Program])
      tree.next(tree.root)
      val (liveness, backwards) = (new Flow.Liveness(tree), steps.sortBy(-_.number))
      answers = () => backwards.iterator.map(liveness.live(_).size.toLong)
  }

  def evaluate(root: Object): Long = answers().foldLeft(0L)(_ * 31 + _)
}

object KiamaWorkloads {
  def main(args: Array[String]): Unit = Harness.measure(args, () => new KiamaWorkloads(args(0)))
}
