//! `.ag` expressions as IFADL text. Every compound is in parentheses, which the formatter removes.

use super::{CHILDREN, NODE, Translator};
use agoracle_syntax::ag::{AttrId, Expr, ExprKind, Intrinsic, Primitive};
use agoracle_syntax::classical::Site;
use agoracle_syntax::lexer::quote;
use agoracle_syntax::{NodeRef, Type, Value};
use itertools::Itertools;

/// Where a definition is evaluated, as seen from the node whose equation it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standpoint {
    Own,
    /// At a child in the parse tree.
    Child,
    /// At a child in the tree, which may lie deeper in the parse tree.
    Below,
}

pub struct Writer<'a> {
    pub(super) translator: &'a Translator<'a>,
    pub standpoint: Standpoint,
    pub site: Site,
    /// The attribute that is being defined.
    pub attr: Option<AttrId>,
    /// Whether `self` is the child that is being defined.
    pub this_is_child: bool,
    pub locals: Vec<String>,
}

impl Writer<'_> {
    pub fn expr(&mut self, expr: &Expr) -> String {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.form(expr))
    }

    pub fn bind(&mut self, name: &str) -> String {
        let name = self.translator.names.free(name, &self.locals);
        self.locals.push(name.clone());
        name
    }

    fn form(&mut self, expr: &Expr) -> String {
        let Translator { names, iterations, classical, .. } = self.translator;
        match &expr.kind {
            ExprKind::Constant(value) => constant(value),
            ExprKind::This => self.at(expr, "index"),
            ExprKind::Local(local) => self.locals[*local as usize].clone(),
            ExprKind::Tree(tree) => quote(&classical.grammar.trees[*tree as usize].name),
            ExprKind::If(condition, then, otherwise) => {
                let [a, b, c] = [condition, then, otherwise].map(|part| self.expr(part));
                match (&*b, &*c) {
                    (_, "false") => format!("({a} and {b})"),
                    ("true", _) => format!("({a} or {c})"),
                    _ => format!("if {a} then {b} else {c} fi"),
                }
            }
            ExprKind::Apply(primitive, operands) => self.apply(primitive, operands),
            ExprKind::Intrinsic(node, intrinsic) => match intrinsic {
                Intrinsic::Parent => self.at(node, "ag-owner"),
                Intrinsic::Root => self.at(node, &format!("(root {NODE})")),
                Intrinsic::Children => self.at(node, CHILDREN),
                Intrinsic::Field(name) => self.at(node, &names.fields[name]),
            },
            ExprKind::Attribute(node, attr, _) => {
                let stream = self.attr.and_then(|reader| iterations.stream_for(reader, *attr));
                self.at(node, stream.unwrap_or(names.attribute(*attr)))
            }
            ExprKind::Call(function, args) => {
                let name = &names.functions[*function as usize];
                let args = args.iter().map(|arg| self.expr(arg)).join(", ");
                if args.is_empty() { name.clone() } else { format!("{name}({args})") }
            }
            ExprKind::Let { variable, bound, body } => {
                // A `where` is recursive, so its name must be new inside `bound` too. Binders in
                // there shadow it, and nothing else can refer to it.
                let (bound, name, body) = (self.expr(bound), self.bind(variable), self.expr(body));
                self.locals.pop();
                format!("(ag-after({name}, {body}) where {name} = {bound}; end)")
            }
            ExprKind::Comprehension { variable, source, filter, element } => {
                let (source, name) = (self.expr(source), self.bind(variable));
                let filter = filter.as_ref().map(|filter| self.expr(filter));
                let rest = "ag-each(tail(ag-rest))";
                let mut step = format!("cons({}, {rest})", self.expr(element));
                self.locals.pop();
                if let Some(filter) = filter {
                    step = format!("if {filter} then {step} else {rest} fi");
                }
                format!(
                    "(ag-each({source}) where ag-each(ag-rest) = if ag-rest eq nil then nil \
                     else ({step} where {name} = head(ag-rest); end) fi; end)"
                )
            }
        }
    }

    /// An attribute at a node, by Tao's own operators where the node is a neighbour in the parse tree.
    fn at(&mut self, node: &Expr, name: &str) -> String {
        let is_this = |expr: &Expr| matches!(expr.kind, ExprKind::This);
        let is_parent = |expr: &Expr| matches!(&expr.kind, ExprKind::Intrinsic(of, Intrinsic::Parent) if is_this(of));
        let is_owner = |expr: &Expr| match self.this_is_child {
            true => is_parent(expr) && self.site != Site::Start,
            false => is_this(expr),
        };
        let child = match (&node.kind, self.site) {
            (ExprKind::Intrinsic(of, Intrinsic::Field(field)), Site::Kind(kind))
                if is_owner(of) =>
            {
                let field = self.translator.classical.grammar.shape.kind(kind).field_named(field);
                field.and_then(|field| self.translator.syntax.child_number(self.site, field as u32))
            }
            _ => None,
        };
        match (self.standpoint, child) {
            (Standpoint::Own, Some(k)) => format!("child({name}, {k})"),
            (Standpoint::Child, Some(k)) => format!("sibling({name}, {k})"),
            (Standpoint::Child, _) if is_owner(node) => format!("(parent {name})"),
            (Standpoint::Below, _) if is_owner(node) => format!("({name} atn ag-owner)"),
            _ if is_this(node) => name.into(),
            _ => format!("({name} atn ag-node({}))", self.expr(node)),
        }
    }

    fn apply(&mut self, primitive: &Primitive, operands: &[Expr]) -> String {
        use Primitive::*;
        let texts = operands.iter().map(|operand| self.expr(operand)).collect_vec();
        let all = texts.join(", ");
        let any_is = |test: fn(&Type) -> bool| operands.iter().any(|operand| test(&operand.ty));
        let is_number = any_is(|ty| matches!(ty, Type::Int | Type::Rat));
        let is_map = any_is(|ty| matches!(ty, Type::Map(..)));
        let infix = |operator: &str| format!("({} {operator} {})", texts[0], texts[1]);
        let call = |function: &str| format!("{function}({all})");
        match primitive {
            Not => format!("(not {all})"),
            Negate => format!("(- {all})"),
            Equal => infix("eq"),
            Less if is_number => infix("<"),
            LessOrEqual if is_number => infix("<="),
            Less => call("precedes"),
            LessOrEqual => call("ag-at-most"),
            Add => infix("+"),
            Subtract => infix("-"),
            Multiply => infix("*"),
            Divide => infix("/"),
            Div | Mod => infix(primitive.name()),
            Power => infix("**"),
            Append if any_is(|ty| matches!(ty, Type::List(_))) => call("append"),
            Append => format!("join([{all}])"),
            Union if is_map => call("ag-merge"),
            In if matches!(operands[1].ty, Type::Map(..)) => {
                format!("ag-in({}, ag-keys({}))", texts[0], texts[1])
            }
            At => call("nth"),
            Project(part) => format!("nth({all}, {part})"),
            List => format!("[{all}]"),
            Sorted if any_is(|ty| matches!(ty, Type::List(_))) => call("ag-sort"),
            Sorted | Chars => call("elements"),
            UnionAll => format!("set(ag-concat({all}))"),
            Fail => format!("fail(\"fail\", {all})"),
            Is(sort) => {
                let shape = &self.translator.classical.grammar.shape;
                let kinds = sort.kinds.iter().map(|&kind| quote(&shape.kind(kind).name));
                format!("ag-is({all}, [{}])", kinds.format(", "))
            }
            Floor | Len | Head | Tail | Tuple | Set | Map | Join | Show => call(primitive.name()),
            Union | Intersect | Difference | In | Lookup | Keys | Min | Max | Sum | All | Any
            | Concat => call(&format!("ag-{}", primitive.name())),
            // Only in a function that no equation of a classical grammar calls.
            Construct(_) | Copy => "error".into(),
        }
    }
}

pub fn constant(value: &Value) -> String {
    let each = |values: &mut dyn Iterator<Item = &Value>| values.map(constant).join(", ");
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Number(number) => format!("({number})"),
        Value::Text(text) | Value::Node(NodeRef::Named(text, _)) => quote(text),
        Value::List(items) => format!("[{}]", each(&mut items.iter())),
        Value::Tuple(parts) => format!("tuple({})", each(&mut parts.iter())),
        Value::Set(members) => format!("set([{}])", each(&mut members.iter())),
        Value::Map(entries) => {
            let pairs =
                entries.iter().map(|(k, v)| format!("tuple({}, {})", constant(k), constant(v)));
            format!("map([{}])", pairs.format(", "))
        }
        _ => "null()".into(),
    }
}
