//! A formula as a tree, whatever its names stand for.

use crate::number::Rational;

/// A formula or a part of one. `N` is what a name means to its user.
#[derive(Debug, Clone, PartialEq)]
pub struct Expression<N> {
    /// What it computes.
    pub node: Node<N>,
    /// The byte in the text that a message about it points at.
    pub offset: usize,
}

/// The outermost operation of an [`Expression`].
#[derive(Debug, Clone, PartialEq)]
pub enum Node<N> {
    /// A number of at least 0.
    Number(Rational),
    /// A variable or a parameter.
    Name(N),
    /// `-a`.
    Negate(Box<Expression<N>>),
    /// `abs(a)`.
    Abs(Box<Expression<N>>),
    /// An operation on two values.
    Binary(Binary, Box<[Expression<N>; 2]>),
    /// `if(test, then, else)`.
    If(Box<[Expression<N>; 3]>),
}

/// An operation on two values. A comparison gives 1 or 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl<N> Expression<N> {
    /// The expressions directly within it.
    pub fn operands(&self) -> &[Self] {
        match &self.node {
            Node::Number(_) | Node::Name(_) => &[],
            Node::Negate(operand) | Node::Abs(operand) => std::slice::from_ref(operand),
            Node::Binary(_, operands) => &operands[..],
            Node::If(operands) => &operands[..],
        }
    }

    /// Whether it uses this name anywhere.
    pub fn reads(&self, name: &N) -> bool
    where
        N: PartialEq,
    {
        matches!(&self.node, Node::Name(own) if own == name)
            || self.operands().iter().any(|operand| operand.reads(name))
    }
}
