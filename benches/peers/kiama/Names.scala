import org.bitbucket.inkytonik.kiama.attribution.Attribution
import org.bitbucket.inkytonik.kiama.relation.Tree

object PicoJava {
  sealed trait Node extends Product
  final case class Program(items: Vector[Item]) extends Node
  sealed trait Item extends Node
  sealed trait Decl extends Item { def name: String; def number: Int }
  final case class VarDecl(access: Access, name: String, number: Int) extends Decl
  final case class ClassDecl(name: String, parent: Option[Use], block: Block, number: Int) extends Decl
  final case class Block(items: Vector[Item]) extends Node
  final case class Stmt(access: Access, exp: Access) extends Item
  sealed trait Access extends Node
  final case class Use(name: String) extends Access
  final case class Dot(access: Access, use: Use) extends Access

  val boolean: ClassDecl = ClassDecl("boolean", None, Block(Vector()), -2)

  def find(name: String, items: Vector[Item]): Option[Decl] =
    items.collectFirst { case decl: Decl if decl.name == name => decl }

  /** What both analyses share. */
  abstract class Names(tree: Tree[Node, Program]) extends Attribution {
    def resolve(use: Use): Option[Decl]

    val decl: Access => Option[Decl] = attr {
      case Dot(_, use) => decl(use)
      case use: Use    => resolve(use)
    }

    private def classOf(access: Access): Option[ClassDecl] = decl(access).collect { case c: ClassDecl => c }

    val superclass: Block => Option[ClassDecl] = attr { block =>
      if (block eq boolean.block) None
      else tree.parent(block).collectFirst { case ClassDecl(_, Some(use), _, _) => use }.flatMap(classOf)
    }

    val typeOf: Decl => Option[ClassDecl] = attr {
      case VarDecl(access, _, _) => classOf(access)
      case own: ClassDecl        => Some(own)
    }

    def parentOf(node: Node): Node = tree.parent(node).head
  }

  final class ByLookup(tree: Tree[Node, Program]) extends Names(tree) {
    def resolve(use: Use): Option[Decl] = parentOf(use) match {
      case Dot(access, member) if member eq use =>
        decl(access).flatMap(typeOf).flatMap(owner => remoteLookup(use.name)(owner.block))
      case _ => lookup(use.name)(use)
    }

    val lookup: String => Node => Option[Decl] = paramAttr { name =>
      {
        case Program(items) => find(name, items).orElse(find(name, Vector(boolean)))
        case block: Block   => remoteLookup(name)(block).orElse(lookup(name)(parentOf(block)))
        case other          => lookup(name)(parentOf(other))
      }
    }

    val remoteLookup: String => Block => Option[Decl] = paramAttr { name => block =>
      find(name, block.items).orElse(superclass(block).flatMap(parent => remoteLookup(name)(parent.block)))
    }
  }

  final class ByEnvironment(tree: Tree[Node, Program]) extends Names(tree) {
    def resolve(use: Use): Option[Decl] = parentOf(use) match {
      case Dot(access, member) if member eq use =>
        decl(access).flatMap(typeOf).flatMap(owner => find(use.name, members(owner.block)))
      case _ => find(use.name, env(use))
    }

    val env: Node => Vector[Item] = attr {
      case Program(items) => items :+ boolean
      case block: Block   => members(block) ++ env(parentOf(block))
      case other          => env(parentOf(other))
    }

    val members: Block => Vector[Item] = attr { block =>
      block.items ++ superclass(block).fold(Vector[Item]())(parent => members(parent.block))
    }
  }
}
