package agoracle.kiama

import agoracle.{Adapter, Primitives, Rational, Wire}
import com.google.gson.{JsonElement, JsonPrimitive}
import org.bitbucket.inkytonik.kiama.attribution.{Attribution, UncachedAttribution}
import org.bitbucket.inkytonik.kiama.relation.Tree
import scala.collection.mutable
import scala.jdk.CollectionConverters._

/** Kiama's trees are case classes. A field is a scalar, a node, an option or a vector of nodes. */
sealed abstract class Syntax extends Product
final case class Node(kind: String, fields: Vector[Any]) extends Syntax

/** The parent of the input and of the named trees, so that one `Tree` relates them all. */
final case class Top(roots: Vector[Node]) extends Syntax

/** A node within a value, where it compares by identity. */
final class Ref(val node: Node) {
  override def equals(other: Any): Boolean = other match {
    case ref: Ref => ref.node eq node
    case _        => false
  }

  override def hashCode: Int = System.identityHashCode(node)
}

/** One case: each attribute is one of Kiama's, whose function interprets the arms. */
final class Analysis(grammar: Wire.Grammar, request: Wire.Request, count: () => Unit) {
  private type Args = Vector[AnyRef]

  private val nodes = mutable.Map[Int, Ref]()
  private val named = request.named.asScala.map { case (name, rows) => name -> build(rows) }
  private val tree = new Tree[Syntax, Top](Top(build(request.tree) +: named.values.toVector))
  private val cached = new Attribution
  private val uncached: UncachedAttribution = new UncachedAttribution {}
  private val attributes = grammar.attributes.asScala.map(a => a.name -> define(a)).toMap

  def ask(question: Wire.Action): AnyRef = {
    val args = question.args.asScala.map(decode).toVector
    attributes(question.attr)(args)(nodes(question.node).node)
  }

  def encode(question: Wire.Action, value: AnyRef): JsonElement = {
    val ids = nodes.map(_.swap)
    val node = (ref: AnyRef) => Wire.tagged("node", new JsonPrimitive(ids(ref.asInstanceOf[Ref])))
    Wire.encode(value, grammar.attribute(question.attr).`type`, node(_))
  }

  private def decode(json: JsonElement): AnyRef = Wire.decode(json, nodes(_))

  private def build(rows: java.util.List[Wire.Row]): Node = {
    rows.forEach { row =>
      val fields = grammar.kind(row.kind).fields.asScala.toVector.map { field =>
        val content = decode(row.fields.get(field.name))
        if (!field.holdsChildren) content
        else if (field.isOptional) Option(unwrap(content))
        else unwrap(content)
      }
      nodes(row.id) = new Ref(Node(row.kind, fields))
    }
    nodes(rows.get(rows.size - 1).id).node
  }

  /** A value as a user of Kiama has it: nodes are themselves, and lists are vectors. */
  private def unwrap(value: Any): AnyRef = value match {
    case ref: Ref                => ref.node
    case list: java.util.List[_] => list.asScala.toVector.map(unwrap)
    case other                   => other.asInstanceOf[AnyRef]
  }

  private def wrap(value: Any): AnyRef = value match {
    case node: Node       => new Ref(node)
    case items: Vector[_] => java.util.Arrays.asList(items.map(wrap): _*)
    case child: Option[_] => child.map(wrap).orNull
    case other            => other.asInstanceOf[AnyRef]
  }

  private def define(attribute: Wire.Attribute): Args => Node => AnyRef = {
    def equation(args: Args)(node: Node): AnyRef = {
      if (!attribute.isFunction) count()
      firstArm(attribute, node, args)
    }
    def always(f: Node => AnyRef) = (_: Args) => f
    def unwrapping(f: Args => Node => AnyRef) = (args: Args) => f(args.map(unwrap))
    val rewrapping = (args: Args) => equation(args.map(wrap)) _
    val plain = equation(Vector()) _
    (attribute.mode, attribute.params.isEmpty) match {
      case _ if attribute.isFunction => equation
      case ("cached", true)          => always(cached.attr(plain))
      case ("cached", false)         => unwrapping(cached.paramAttr(rewrapping))
      case ("uncached", true)        => always(uncached.attr(plain))
      case ("uncached", false)       => unwrapping(uncached.paramAttr(rewrapping))
      case ("circular", true) =>
        val bottom = Option(decode(attribute.bottom))
        always(cached.circular(bottom)(plain.andThen(Option(_))).andThen(_.orNull))
      case _ => throw new Adapter.Unsupported("Kiama's circular attributes take no arguments")
    }
  }

  private def parent(node: Node): Option[Node] = node match {
    case tree.parent(above: Node) => Some(above)
    case _                        => None
  }

  /** The parent, the position in it, and the index. */
  private def place(node: Node): Option[(Node, Wire.Position, Int)] = parent(node).map { above =>
    val places = for {
      (field, content) <- grammar.kind(above.kind).fields.asScala.zip(above.fields)
      (child: Node, index) <- (content match {
        case many: IterableOnce[_] => many.iterator
        case one                   => Iterator(one)
      }).zipWithIndex
      if child eq node
    } yield (above, new Wire.Position(above.kind, field.name), index)
    places.head
  }

  private def firstArm(attribute: Wire.Attribute, node: Node, args: Args): AnyRef = {
    lazy val at = place(node)
    val matches = attribute.arms.asScala.iterator.flatMap { arm =>
      if (!arm.kinds.isEmpty) Option.when(arm.kinds.contains(node.kind))((arm, node, 0))
      else at.collect { case (above, p, index) if arm.positions.contains(p) => (arm, above, index) }
    }
    val (arm, self, index) = matches.nextOption().getOrElse(sys.error("no arm"))
    evaluate(arm.body, self, args, index)
  }

  private def evaluate(e: Wire.Expr, self: Node, params: Args, index: Int): AnyRef = {
    def inner(operand: Wire.Expr) = evaluate(operand, self, params, index)
    val receiver = Option(e.node).map(inner).orNull
    val args = Option(e.args).fold[Args](Vector())(_.asScala.toVector.map(inner))
    def node = receiver.asInstanceOf[Ref].node
    def root(of: Node): Node = parent(of).fold(of)(root)
    e.op match {
      case "const"    => decode(e.value)
      case "this"     => wrap(self)
      case "param"    => params(e.index)
      case "index"    => Rational.of(index)
      case "tree"     => wrap(named(e.name))
      case "if"       => inner(if (Boolean.unbox(inner(e.condition))) e.`then` else e.otherwise)
      case "attr"     => attributes(e.name)(args)(node)
      case "field"    => wrap(node.fields(grammar.kind(node.kind).slot(e.name)))
      case "parent"   => wrap(parent(node))
      case "root"     => wrap(root(node))
      case "children" => wrap(tree.child(node))
      case _ if e.fn == "is" =>
        Boolean.box(args(0) != null && e.kinds.contains(args(0).asInstanceOf[Ref].node.kind))
      case _ => Primitives.apply(e, args: _*)
    }
  }
}
