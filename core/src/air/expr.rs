//! Polynomials in a table's cells, written with the usual operators.

use std::ops::{Add, Mul, Sub};
use std::rc::Rc;

use p3_field::PrimeCharacteristicRing;

use super::{Column, Node, PublicColumn, Val};

/// A polynomial that is not yet part of an [`Air`](super::Air). Cloning one is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Expr(pub(super) Rc<Shape>);

#[derive(Debug)]
pub(super) enum Shape {
    /// A node that has no operands.
    Leaf(Node),
    Operation(Operator, Expr, Expr),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Add,
    Sub,
    Mul,
}

impl Expr {
    fn leaf(node: Node) -> Self {
        Self(Rc::new(Shape::Leaf(node)))
    }

    /// The same polynomial, one row down. It must not look at the next row already.
    pub fn next(&self) -> Self {
        match &*self.0 {
            Shape::Leaf(Node::Cell(column)) => column.next(),
            Shape::Leaf(Node::Constant(_)) => self.clone(),
            Shape::Leaf(node) => panic!("{node:?} has no next row"),
            Shape::Operation(operator, a, b) => Self::apply(*operator, a.next(), b.next()),
        }
    }

    /// 1 where this flag is 0, and the reverse.
    pub fn not(&self) -> Self {
        Self::from(1) - self
    }

    pub(super) fn constant(&self) -> Option<Val> {
        match *self.0 {
            Shape::Leaf(Node::Constant(value)) => Some(value),
            _ => None,
        }
    }

    /// Leaves out the operations that do nothing, so that loops need no special first case.
    fn apply(operator: Operator, a: Self, b: Self) -> Self {
        match (operator, a.constant(), b.constant()) {
            (Operator::Add, Some(a), Some(b)) => (a + b).into(),
            (Operator::Sub, Some(a), Some(b)) => (a - b).into(),
            (Operator::Mul, Some(a), Some(b)) => (a * b).into(),
            (Operator::Add | Operator::Sub, _, Some(Val::ZERO)) => a,
            (Operator::Mul, Some(Val::ZERO), _) | (Operator::Mul, _, Some(Val::ONE)) => a,
            (Operator::Add, Some(Val::ZERO), _) => b,
            (Operator::Mul, _, Some(Val::ZERO)) | (Operator::Mul, Some(Val::ONE), _) => b,
            _ => Self(Rc::new(Shape::Operation(operator, a, b))),
        }
    }
}

impl Column {
    /// This column's cell in the next row.
    pub fn next(self) -> Expr {
        Expr::leaf(Node::Next(self))
    }

    /// 1 where this flag is 0, and the reverse.
    pub fn not(self) -> Expr {
        Expr::from(self).not()
    }
}

pub(crate) fn sum<T: Into<Expr>>(terms: impl IntoIterator<Item = T>) -> Expr {
    terms.into_iter().fold(0.into(), |total: Expr, term| total + term)
}

impl From<Val> for Expr {
    fn from(value: Val) -> Self {
        Self::leaf(Node::Constant(value))
    }
}

impl From<u32> for Expr {
    fn from(value: u32) -> Self {
        Val::from_u32(value).into()
    }
}

impl From<Column> for Expr {
    fn from(column: Column) -> Self {
        Self::leaf(Node::Cell(column))
    }
}

impl From<PublicColumn> for Expr {
    fn from(column: PublicColumn) -> Self {
        Self::leaf(Node::Public(column))
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

macro_rules! operators {
    ($($left:ty),*) => {
        $(operators!(@one $left, Add add); operators!(@one $left, Sub sub); operators!(@one $left, Mul mul);)*
    };
    (@one $left:ty, $operator:ident $method:ident) => {
        impl<Right: Into<Expr>> $operator<Right> for $left {
            type Output = Expr;

            fn $method(self, right: Right) -> Expr {
                Expr::apply(Operator::$operator, self.into(), right.into())
            }
        }
    };
}

operators!(Expr, &Expr, Column);

/// The fields of a message, each of which may be a number, a column or a polynomial.
macro_rules! fields {
    ($($field:expr),* $(,)?) => { vec![$($crate::air::Expr::from($field)),*] };
}

pub(crate) use fields;
