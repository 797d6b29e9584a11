//! `.jrag` and `.jadd` files, down to the Java in them. Plain classes are read the same way.

use super::java::Code;
use super::tokens::{Read, Tokens, TypeName};
use agoracle_syntax::{Source, Span};
use std::sync::Arc;

const MODIFIERS: &str = "public protected private static final abstract transient volatile \
                         synchronized native strictfp default";

#[derive(Default)]
pub struct Aspects {
    pub types: Vec<Type>,
    pub members: Vec<Member>,
    pub fields: Vec<Field>,
    /// A class or an interface, and one that it extends or implements.
    pub supertypes: Vec<(String, String)>,
    /// Whether `List` is Java's and not JastAdd's.
    pub imports_list: bool,
}

pub struct Type {
    pub name: String,
    pub is_interface: bool,
    /// Those of an enumeration.
    pub constants: Option<Vec<String>>,
    pub outer: Option<String>,
    /// What keeps its objects from being plain values.
    pub obstacle: Option<&'static str>,
    pub span: Span,
    pub comment: Vec<String>,
}

pub struct Field {
    pub class: String,
    pub name: String,
    pub ty: TypeName,
    pub is_static: bool,
    pub is_final: bool,
    pub initial: Option<Code>,
}

pub struct Member {
    pub class: String,
    pub name: String,
    pub params: Vec<(String, TypeName)>,
    pub has_varargs: bool,
    /// An equation has that of its declaration.
    pub result: Option<TypeName>,
    pub role: Role,
    pub code: Option<Code>,
    pub aspect: String,
    /// The aspect whose member this one replaces.
    pub refines: Option<String>,
    pub span: Span,
    pub comment: Vec<String>,
}

pub enum Role {
    /// The code of this and the next is the bottom of a circular attribute.
    Syn {
        is_built: bool,
    },
    Inh,
    /// Its code is the empty collection.
    Coll {
        is_circular: bool,
        method: String,
        root: Option<String>,
    },
    Equation,
    InhEquation {
        child: String,
        index: Option<String>,
    },
    /// Its code is the value.
    Contribution(Box<Contribution>),
    Rewrite {
        condition: Option<Code>,
    },
    Method {
        is_static: bool,
        is_default: bool,
    },
    Constructor,
    /// What JastAdd generates for a component.
    Getter(usize, Getter),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Getter {
    /// The child, the token, or the whole `List` or `Opt`.
    Whole,
    Alias,
    Content,
    Element,
    Count,
    Has,
}

pub struct Contribution {
    pub collector: String,
    /// `each`, `nta`, `{` for a survey of its own, or nothing.
    pub manner: &'static str,
    pub condition: Option<Code>,
    pub target: Option<Code>,
    pub has_targets: bool,
}

impl Member {
    pub fn new(class: &str, name: &str, role: Role, span: Span) -> Member {
        Member {
            class: class.into(),
            name: name.into(),
            params: Vec::new(),
            has_varargs: false,
            result: None,
            role,
            code: None,
            aspect: String::new(),
            refines: None,
            span,
            comment: Vec::new(),
        }
    }
}

impl Aspects {
    pub fn read(&mut self, source: &Arc<Source>) -> Read<()> {
        let mut reader = Reader { tokens: Tokens::of(source), into: self, aspect: String::new() };
        while !reader.tokens.peek(0).is_empty() {
            reader.declaration(None)?;
        }
        Ok(())
    }
}

struct Reader<'a, 's> {
    tokens: Tokens<'s>,
    into: &'a mut Aspects,
    aspect: String,
}

impl<'s> Reader<'_, 's> {
    /// `owner` is the number of the type whose body this is.
    fn declaration(&mut self, owner: Option<usize>) -> Read<()> {
        let (start, first) = (self.tokens.at, self.into.members.len());
        let is_refinement = self.tokens.eat("refine");
        let refines = is_refinement.then(|| self.tokens.word()).transpose()?;
        let modifiers = self.modifiers()?;
        match (self.tokens.peek(0), self.tokens.peek(1)) {
            (";" | "import" | "package", _) | ("cache" | "uncache", _) => {
                let is_list = (0..7).map(|at| self.tokens.peek(at)).collect::<String>();
                self.into.imports_list |= is_list == "importjava.util.List;";
                while self.tokens.skip()?.text() != ";" {}
            }
            ("aspect", _) if owner.is_none() && self.aspect.is_empty() => {
                self.tokens.at += 1;
                self.aspect = self.tokens.word()?;
                self.tokens.need("{")?;
                self.members(None)?;
                self.aspect.clear();
                return Ok(());
            }
            ("class" | "interface" | "enum" | "@", _) => {
                return self.type_(start, owner, &modifiers);
            }
            ("{", _) => {
                self.tokens.skip()?;
                if let Some(owner) = owner.filter(|_| !modifiers.contains(&"static")) {
                    self.into.types[owner].obstacle = Some("has an initializer block");
                }
            }
            (_, "implements" | "extends") => {
                let class = self.tokens.word()?;
                self.tokens.at += 1;
                self.supertypes(&class)?;
                self.tokens.need(";")?;
            }
            (_, "contributes") => self.contribution()?,
            ("syn" | "inh" | "coll", _) => self.attribute(owner)?,
            ("eq", _) => self.equation()?,
            ("rewrite", _) => {
                self.rewrites()?;
                self.into.members[first..]
                    .iter_mut()
                    .for_each(|one| one.aspect = self.aspect.clone());
                return Ok(());
            }
            _ => self.java_member(owner, &modifiers)?,
        }
        for (nth, member) in self.into.members[first..].iter_mut().enumerate() {
            (member.aspect, member.refines) = (self.aspect.clone(), refines.clone());
            member.span = self.tokens.since(start);
            if nth == 0 {
                member.comment = self.tokens.comment(start);
            }
        }
        Ok(())
    }

    /// Up to the closing brace.
    fn members(&mut self, owner: Option<usize>) -> Read<()> {
        self.tokens.descend()?;
        while !self.tokens.eat("}") {
            self.declaration(owner)?;
        }
        self.tokens.depth -= 1;
        Ok(())
    }

    /// Annotations are passed over.
    fn modifiers(&mut self) -> Read<Vec<&'s str>> {
        let mut modifiers = Vec::new();
        loop {
            let next = self.tokens.peek(0);
            if MODIFIERS.split_whitespace().any(|word| word == next) {
                modifiers.push(next);
                self.tokens.at += 1;
            } else if self.tokens.peek(1) != "interface" && self.tokens.eat("@") {
                self.tokens.type_name()?;
                if self.tokens.peek(0) == "(" {
                    self.tokens.skip()?;
                }
            } else {
                return Ok(modifiers);
            }
        }
    }

    /// Whether there were any. Their names are then types that nobody declares.
    fn type_parameters(&mut self) -> Read<bool> {
        let (has_some, mut open) = (self.tokens.eat("<"), 1);
        while has_some && open > 0 {
            let token = self.tokens.skip()?;
            open += i32::from(token.text() == "<") - i32::from(token.text() == ">");
        }
        Ok(has_some)
    }

    fn supertypes(&mut self, class: &str) -> Read<()> {
        loop {
            self.into.supertypes.push((class.into(), self.tokens.type_name()?.name));
            if !self.tokens.eat(",") {
                return Ok(());
            }
        }
    }

    fn type_(&mut self, start: usize, outer: Option<usize>, modifiers: &[&str]) -> Read<()> {
        let is_annotation = self.tokens.eat("@");
        let (keyword, name) = (self.tokens.word()?, self.tokens.word()?);
        let (span, comment) = (self.tokens.since(start), self.tokens.comment(start));
        if is_annotation {
            return self.tokens.skip().map(drop);
        }
        let obstacles = [
            (self.type_parameters()?, "is generic"),
            (self.tokens.peek(0) == "extends", "extends another class"),
            (modifiers.contains(&"abstract"), "is abstract"),
        ];
        while self.tokens.eat("extends") || self.tokens.eat("implements") {
            self.supertypes(&name)?;
        }
        let own = self.into.types.len();
        self.into.types.push(Type {
            name,
            is_interface: keyword == "interface",
            constants: None,
            outer: outer.map(|outer| self.into.types[outer].name.clone()),
            obstacle: obstacles.iter().find(|one| one.0).map(|one| one.1),
            span,
            comment,
        });
        self.tokens.need("{")?;
        if keyword == "enum" {
            let mut constants = Vec::new();
            while ![";", "}"].contains(&self.tokens.peek(0)) {
                self.modifiers()?;
                constants.push(self.tokens.word()?);
                while ["(", "{"].contains(&self.tokens.peek(0)) {
                    if self.tokens.skip()?.text().starts_with('{') {
                        self.into.types[own].obstacle = Some("has constants with bodies");
                    }
                }
                self.tokens.eat(",");
            }
            self.into.types[own].constants = Some(constants);
        }
        self.members(Some(own))
    }

    /// `Class.name`, or a bare name in the body of a class.
    fn named(&mut self, owner: Option<usize>, role: Role) -> Read<Member> {
        let class = match owner {
            Some(owner) if self.tokens.peek(1) != "." => self.into.types[owner].name.clone(),
            _ => (self.tokens.word()?, self.tokens.need(".")?).0,
        };
        Ok(Member::new(&class, &self.tokens.word()?, role, Span::default()))
    }

    fn params(&mut self, member: &mut Member) -> Read<()> {
        self.tokens.need("(")?;
        while !self.tokens.eat(")") {
            self.modifiers()?;
            let mut ty = self.tokens.type_name()?;
            member.has_varargs = self.tokens.eat("...");
            let name = self.tokens.word()?;
            let is_array = self.tokens.peek(0) == "[" && self.tokens.skip().is_ok();
            ty.dimensions += usize::from(member.has_varargs || is_array);
            member.params.push((name, ty));
            self.tokens.eat(",");
        }
        Ok(())
    }

    fn expression(&mut self, ends: &[&str]) -> Read<Code> {
        self.tokens.until(|tokens| ends.contains(&tokens.peek(0))).map(Code::new)
    }

    /// `[e]` or `(e)`, if the bracket is next.
    fn enclosed(&mut self, open: &str, close: &str) -> Read<Option<Code>> {
        let read = self
            .tokens
            .eat(open)
            .then(|| Ok((self.expression(&[close])?, self.tokens.need(close)?).0));
        read.transpose()
    }

    /// `= e;`, a block, or `;`.
    fn definition(&mut self) -> Read<Option<Code>> {
        if self.tokens.peek(0) == "{" {
            return Ok(Some(Code::new(self.tokens.skip()?)));
        }
        let code = self.tokens.eat("=").then(|| self.expression(&[";"])).transpose()?;
        self.tokens.need(";").map(|()| code)
    }

    fn attribute(&mut self, owner: Option<usize>) -> Read<()> {
        let (keyword, mut is_built) = (self.tokens.word()?, false);
        while ["nta", "lazy", "final"].contains(&self.tokens.peek(0)) {
            is_built |= self.tokens.word()? == "nta";
        }
        let result = Some(self.tokens.type_name()?);
        let role = if keyword == "inh" { Role::Inh } else { Role::Syn { is_built } };
        let mut member = Member { result, ..self.named(owner, role)? };
        self.params(&mut member)?;
        let is_circular = self.tokens.eat("circular");
        member.code = self.enclosed("[", "]")?;
        if keyword == "coll" {
            let mut after = |word| self.tokens.eat(word).then(|| self.tokens.word()).transpose();
            let (method, root) = (after("with")?.unwrap_or("add".into()), after("root")?);
            member.role = Role::Coll { is_circular, method, root };
        }
        let equation = self.definition()?.map(|code| Member {
            params: member.params.clone(),
            code: Some(code),
            ..Member::new(&member.class, &member.name, Role::Equation, Span::default())
        });
        self.into.members.extend([member].into_iter().chain(equation));
        Ok(())
    }

    fn equation(&mut self) -> Read<()> {
        self.tokens.need("eq")?;
        let mut member = self.named(None, Role::Equation)?;
        self.params(&mut member)?;
        if self.tokens.eat(".") {
            let child = std::mem::replace(&mut member.name, self.tokens.word()?);
            member.role = Role::InhEquation { child, index: member.params.pop().map(|it| it.0) };
            self.params(&mut member)?;
        }
        let missing = self.tokens.expected("`=` or a block");
        member.code = Some(self.definition()?.ok_or(missing)?);
        self.into.members.push(member);
        Ok(())
    }

    fn contribution(&mut self) -> Read<()> {
        let (class, _) = (self.tokens.word()?, self.tokens.need("contributes")?);
        let manner = ["each", "nta", "{"].into_iter().find(|word| self.tokens.peek(0) == *word);
        self.tokens.at += usize::from(manner.is_some_and(|word| word != "{"));
        let code = Some(self.expression(&["when", "to"])?);
        let condition = self.tokens.eat("when").then(|| self.expression(&["to"])).transpose()?;
        self.tokens.need("to")?;
        let mut to = self.named(None, Role::Equation)?;
        self.params(&mut to)?;
        let (has_target, has_targets) = (self.tokens.eat("for"), self.tokens.eat("each"));
        let target = has_target.then(|| self.expression(&[";"])).transpose()?;
        self.tokens.need(";")?;
        let (collector, manner) = (to.class, manner.unwrap_or_default());
        let role = Role::Contribution(
            Contribution { collector, manner, condition, target, has_targets }.into(),
        );
        self.into.members.push(Member { class, role, code, ..to });
        Ok(())
    }

    fn rewrites(&mut self) -> Read<()> {
        let mut start = self.tokens.at;
        let (_, class) = (self.tokens.need("rewrite")?, self.tokens.word()?);
        self.tokens.need("{")?;
        while !self.tokens.eat("}") {
            let own = self.tokens.at;
            let condition = if self.tokens.eat("when") { self.enclosed("(", ")")? } else { None };
            let (_, result) = (self.tokens.need("to")?, Some(self.tokens.type_name()?));
            let code = Some(match self.tokens.peek(0) {
                "{" => Code::new(self.tokens.skip()?),
                _ => (self.expression(&[";"])?, self.tokens.need(";")?).0,
            });
            let (role, comment) = (Role::Rewrite { condition }, self.tokens.comment(start));
            let member = Member::new(&class, "rewrite", role, self.tokens.since(own));
            self.into.members.push(Member { result, code, comment, ..member });
            start = self.tokens.at;
        }
        Ok(())
    }

    /// A method, a constructor or some fields.
    fn java_member(&mut self, owner: Option<usize>, modifiers: &[&str]) -> Read<()> {
        self.type_parameters()?;
        if !self.tokens.is_word(0) {
            return Err(self.tokens.expected("a declaration"));
        }
        let ty = self.tokens.type_name()?;
        let is_in_interface = owner.is_some_and(|owner| self.into.types[owner].is_interface);
        let [is_static, is_final, is_default] =
            ["static", "final", "default"].map(|word| modifiers.contains(&word));
        let mut member = match self.tokens.peek(0) {
            "(" => Member::new(&ty.name, "new", Role::Constructor, Span::default()),
            _ => self.named(owner, Role::Method { is_static, is_default })?,
        };
        if self.tokens.peek(0) == "(" {
            self.params(&mut member)?;
            while !["{", ";"].contains(&self.tokens.peek(0)) {
                self.tokens.skip()?;
            }
            let code = self.definition()?;
            self.into.members.push(Member { result: Some(ty), code, ..member });
            return Ok(());
        }
        // A comma may also stand between the arguments of a type.
        let is_end = |tokens: &Tokens| {
            tokens.peek(0) == ";"
                || tokens.peek(0) == "," && ["=", ",", ";"].contains(&tokens.peek(2))
        };
        loop {
            let mut ty = ty.clone();
            while self.tokens.peek(0) == "[" {
                (_, ty.dimensions) = (self.tokens.skip()?, 1);
            }
            let initial = self.tokens.eat("=").then(|| self.tokens.until(is_end)).transpose()?;
            self.into.fields.push(Field {
                class: member.class.clone(),
                name: member.name,
                ty,
                is_static: is_static || is_in_interface,
                is_final: is_final || is_in_interface,
                initial: initial.map(Code::new),
            });
            if !self.tokens.eat(",") {
                return self.tokens.need(";");
            }
            member.name = self.tokens.word()?;
        }
    }
}
