//! A solution of any representation.

use std::cell::RefCell;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
// With no weak references to rule out, it tests for a sole owner without a locked instruction.
use triomphe::Arc;
use unsize::{CoerceUnsize, Coercion};

use super::tagged::Tagged;
use crate::base::Result;
use crate::model::Representation;
use crate::runtime::BoundProblem;

type Stored = dyn erased_serde::Serialize + Send + Sync;

/// A solution of whatever representation the problem uses. Clones share it until one changes.
#[derive(Clone)]
pub struct AnySolution(Arc<Tagged<Stored>>);

const CHECKED: &str = "binding has checked the representation";

impl AnySolution {
    /// Wraps `solution`.
    #[inline]
    #[expect(unsafe_code, reason = "the safe form coerces only to a bare trait object")]
    pub fn new<S: Representation>(solution: S) -> Self {
        // SAFETY: the function is the compiler's own coercion, and does nothing else.
        let erase = unsafe { Coercion::<Tagged<S>, Tagged<Stored>>::new(|tagged| tagged) };
        Self(Arc::new(Tagged::new(solution)).unsize(erase))
    }

    /// The solution, if it is an `S`.
    #[inline]
    pub fn get<S: Representation>(&self) -> Option<&S> {
        self.0.get()
    }

    /// A hash that is the same in every process.
    pub(crate) fn hash(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&serde_json::to_vec(self).unwrap_or_default())
    }

    /// What it has in common with its clones alone, for as long as it lives.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(&*self.0).addr()
    }

    #[inline]
    pub(super) fn typed<S: Representation>(&self) -> &S {
        self.get().expect(CHECKED)
    }

    #[inline(always)]
    pub(super) fn typed_mut<S: Representation>(&mut self) -> &mut S {
        if !self.0.is_unique() {
            self.unshare::<S>();
        }
        self.unshared().expect(CHECKED)
    }

    #[inline(never)]
    fn unshare<S: Representation>(&mut self) {
        *self = Self::new(self.typed::<S>().clone());
    }

    /// A clone that is about to be changed, and so is copied at once if there is a `spare` to copy
    /// into. That saves a cheap problem the allocator, which would take a fifth of its time.
    #[inline]
    pub(super) fn clone_into_spare<S: Representation>(&self, spare: Option<Self>) -> Self {
        let reused = |mut spare: Self| {
            spare.unshared::<S>()?.clone_from(self.typed());
            Some(spare)
        };
        spare.and_then(reused).unwrap_or_else(|| self.clone())
    }

    #[inline]
    fn unshared<S: Representation>(&mut self) -> Option<&mut S> {
        Arc::get_mut(&mut self.0)?.get_mut()
    }
}

impl fmt::Debug for AnySolution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&serde_json::to_string(self).unwrap_or_default())
    }
}

impl Serialize for AnySolution {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        erased_serde::serialize(self.0.value(), out)
    }
}

thread_local! {
    /// Only the problem knows the type to read. Keeping it here while a checkpoint is read lets an
    /// algorithm's state derive `Deserialize` like any other struct.
    static READING: RefCell<Option<BoundProblem>> = const { RefCell::new(None) };
}

/// Runs `read`, during which solutions deserialise as those of `problem`.
pub(crate) fn reading_solutions_of<T>(problem: &BoundProblem, read: impl FnOnce() -> T) -> T {
    let outer = READING.replace(Some(problem.clone()));
    let value = read();
    READING.set(outer);
    value
}

impl<'de> Deserialize<'de> for AnySolution {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let problem = READING.with_borrow(Clone::clone);
        let problem = problem
            .ok_or_else(|| de::Error::custom("solutions are read only as part of a checkpoint"))?;
        problem
            .restore(&mut <dyn erased_serde::Deserializer>::erase(input))
            .map_err(de::Error::custom)
    }
}

/// A [`Representation`], or [`AnySolution`] for a neighbourhood that suits every problem. It
/// cannot be implemented for anything else.
pub trait SolutionType: sealed::Sealed {}

impl<S: sealed::Sealed> SolutionType for S {}

mod sealed {
    use super::{AnySolution, BoundProblem, Representation, Result};

    pub trait Sealed: Sized + 'static {
        fn fits(problem: &BoundProblem) -> Result<()>;
        fn view(solution: &AnySolution) -> &Self;
        fn erase(self) -> AnySolution;
    }

    impl<S: Representation> Sealed for S {
        fn fits(problem: &BoundProblem) -> Result<()> {
            problem.space::<S>().map(drop)
        }

        fn view(solution: &AnySolution) -> &Self {
            solution.typed()
        }

        fn erase(self) -> AnySolution {
            AnySolution::new(self)
        }
    }

    impl Sealed for AnySolution {
        fn fits(_: &BoundProblem) -> Result<()> {
            Ok(())
        }

        fn view(solution: &AnySolution) -> &Self {
            solution
        }

        fn erase(self) -> AnySolution {
            self
        }
    }
}

impl AnySolution {
    pub(crate) fn view<S: SolutionType>(&self) -> &S {
        S::view(self)
    }

    pub(crate) fn erase<S: SolutionType>(solution: S) -> Self {
        solution.erase()
    }
}

impl BoundProblem {
    pub(crate) fn takes<S: SolutionType>(&self) -> Result<()> {
        S::fits(self)
    }
}
