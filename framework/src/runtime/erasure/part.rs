//! The parts of a solution, each of which operators can take for a solution of its own.

use std::any::TypeId;
use std::sync::Arc;

use crate::base::Result;
use crate::model::{Declared, Representation};
use crate::runtime::{AnySolution, BoundProblem};

type Read<W> = dyn Fn(&W) -> AnySolution + Send + Sync;
type Write<W> = dyn Fn(&mut W, &AnySolution) + Send + Sync;
type IsActive<W> = dyn Fn(&W) -> bool + Send + Sync;
type Declare = dyn Fn(&BoundProblem) -> Result<BoundProblem> + Send + Sync;

/// What a part of a solution is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// Its name in a recipe. That of a part within a part is `outer.inner`.
    pub name: String,
    /// The [`NAME`](Representation::NAME) of its representation.
    pub representation: &'static str,
    /// Its [`size`](Representation::size).
    pub size: usize,
    /// Whether some solutions lack it; see [`Projection::when`].
    pub is_conditional: bool,
    pub(super) bytes: usize,
    pub(crate) is_ragged: bool,
    type_id: TypeId,
}

impl Part {
    pub(super) fn new<S: Representation>(name: String, space: &S::Space) -> Self {
        let (size, bytes, is_ragged) = (S::size(space), S::bytes(space), S::is_ragged(space));
        let (representation, type_id) = (S::NAME, TypeId::of::<S>());
        Self { name, representation, size, is_conditional: false, bytes, is_ragged, type_id }
    }

    /// Whether its representation is `S`.
    pub fn is<S: Representation>(&self) -> bool {
        self.type_id == TypeId::of::<S>()
    }
}

/// How a part is taken out of a solution of type `W`, and put back.
pub struct Projection<W> {
    pub(crate) part: Part,
    read: Box<Read<W>>,
    write: Box<Write<W>>,
    is_active: Box<IsActive<W>>,
    declare: Arc<Declare>,
}

impl<W: Representation> Projection<W> {
    /// The part `name`, which operators see as an `S` in `space`.
    pub fn new<S: Representation<Space: Clone>>(
        name: impl Into<String>,
        space: S::Space,
        read: impl Fn(&W) -> S + Send + Sync + 'static,
        write: impl Fn(&mut W, &S) + Send + Sync + 'static,
    ) -> Self {
        Self {
            part: Part::new::<S>(name.into(), &space),
            read: Box::new(move |whole| AnySolution::new(read(whole))),
            write: Box::new(move |whole, part| write(whole, part.typed())),
            is_active: Box::new(|_| true),
            declare: Arc::new(move |whole| {
                BoundProblem::new(Declared::<S>::new(space.clone(), whole.objectives().to_vec()))
            }),
        }
    }

    /// Makes it a part of only those solutions for which it `is_active`. No operator is applied to
    /// it in the others. Every solution needs some part that is active.
    #[must_use]
    pub fn when(mut self, is_active: impl Fn(&W) -> bool + Send + Sync + 'static) -> Self {
        (self.part.is_conditional, self.is_active) = (true, Box::new(is_active));
        self
    }

    /// The field `name` as a part or, if it has parts itself, those.
    pub fn field<S: Representation<Space: Clone>>(
        name: &str,
        space: &S::Space,
        get: fn(&W) -> &S,
        get_mut: fn(&mut W) -> &mut S,
    ) -> Vec<Self> {
        let inner = S::parts(space);
        if inner.is_empty() {
            let write = move |whole: &mut W, part: &S| get_mut(whole).clone_from(part);
            return vec![Self::new(name, space.clone(), move |whole| get(whole).clone(), write)];
        }
        let lifted = |Projection { part, read, write, is_active, declare }: Projection<S>| Self {
            part: Part { name: format!("{name}.{}", part.name), ..part },
            read: Box::new(move |whole| read(get(whole))),
            write: Box::new(move |whole, part| write(get_mut(whole), part)),
            is_active: Box::new(move |whole| is_active(get(whole))),
            declare,
        };
        inner.into_iter().map(lifted).collect()
    }

    pub(super) fn erase(self) -> Projection<AnySolution> {
        let Self { part, read, write, is_active, declare } = self;
        Projection {
            part,
            read: Box::new(move |whole: &AnySolution| read(whole.typed())),
            write: Box::new(move |whole: &mut AnySolution, part| write(whole.typed_mut(), part)),
            is_active: Box::new(move |whole: &AnySolution| is_active(whole.typed())),
            declare,
        }
    }
}

impl Projection<AnySolution> {
    pub(crate) fn is_active(&self, whole: &AnySolution) -> bool {
        !self.part.is_conditional || (self.is_active)(whole)
    }
}

/// A part of one problem's solutions.
pub(crate) struct BoundPart {
    projection: Projection<AnySolution>,
    /// What the part's operators are bound to.
    pub(crate) problem: BoundProblem,
}

impl BoundPart {
    pub(crate) fn new(projection: Projection<AnySolution>, whole: &BoundProblem) -> Result<Self> {
        Ok(Self { problem: (projection.declare)(whole)?.into_part_of(whole), projection })
    }

    pub(crate) fn is_active(&self, whole: &AnySolution) -> bool {
        self.projection.is_active(whole)
    }

    pub(crate) fn read(&self, whole: &AnySolution) -> AnySolution {
        (self.projection.read)(whole)
    }

    pub(crate) fn write(&self, whole: &mut AnySolution, part: &AnySolution) {
        (self.projection.write)(whole, part);
    }
}
