//! Calls a function that numba has compiled, with no interpreter and no lock.

use std::cell::Cell;
use std::ffi::c_void;

use pyo3::prelude::*;

use crate::words::{Word, write_array};

/// What `heurikit/_entry.py` writes. It takes the state, the first word of a solution, the
/// others, an index, and room for the answer; and gives 0, or why there is no answer.
type Entry = unsafe extern "C" fn(*const c_void, u64, *mut c_void, u64, *mut f64) -> i32;

/// A `heurikit._compiled.Compiled`.
pub(crate) struct Native {
    entry: Entry,
    state: usize,
    /// How many numbers an answer has.
    pub(crate) width: usize,
    /// Whether it only reads its solution, and gives two numbers at most.
    takes_in_place: bool,
    /// Keeps the code and the state alive.
    owner: Py<PyAny>,
}

thread_local! {
    /// A function may change what it gets, so it gets a copy.
    static WORDS: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
}

#[expect(unsafe_code, reason = "calling through the interpreter would take 20 times as long")]
impl Native {
    pub(crate) fn new(compiled: &Bound<PyAny>) -> PyResult<Self> {
        let number = |name| compiled.getattr(name)?.extract::<usize>();
        let address = std::ptr::with_exposed_provenance::<c_void>(number("address")?);
        Ok(Self {
            // SAFETY: a `Compiled` has the address of a function of this type.
            entry: unsafe { std::mem::transmute::<*const c_void, Entry>(address) },
            state: number("state")?,
            width: number("width")?,
            takes_in_place: number("width")? <= 2 && compiled.getattr("only_reads")?.is_truthy()?,
            owner: compiled.clone().unbind(),
        })
    }

    /// Calls the function on what `write` lays out, which has to be of the forms that it was compiled
    /// for. The answer goes to the start of `out`, which needs room for it and for two numbers.
    #[inline]
    pub(crate) fn call(
        &self,
        write: impl FnOnce(&mut Vec<u64>),
        index: usize,
        out: &mut [f64],
    ) -> PyResult<()> {
        assert!(out.len() >= self.width.max(2));
        let mut words = WORDS.take();
        words.clear();
        write(&mut words);
        let (count, rest) = (words[0], words[1..].as_mut_ptr().cast());
        // SAFETY: `owner` keeps the code and its state alive, and the entry point only reads the
        // state. It stays within the lengths that `words` give, keeps no pointer to them, and writes
        // no more to `out` than was asserted. The Python side has a function that may write to its
        // further arguments called on one thread, unless its author vouches for it by setting `threads`.
        let status =
            unsafe { (self.entry)(self.state(), count, rest, index as u64, out.as_mut_ptr()) };
        // An exception may point into the words.
        let called =
            if status == 0 { Ok(()) } else { Err(self.exception(status, [out[0], out[1]])) };
        WORDS.set(words);
        called
    }

    /// As [`call`](Self::call), for a function of one array that gives a number or two.
    #[inline(always)]
    pub(crate) fn call_on<T: Word>(&self, array: &[T], index: usize) -> PyResult<[f64; 2]> {
        if !(self.takes_in_place && T::IS_IN_PLACE) {
            return self.call_on_copy(array, index);
        }
        let (count, elements, mut out) =
            (array.len() as u64, array.as_ptr().cast_mut().cast(), [0.0; 2]);
        // SAFETY: as in `call`. The elements lie as their words would, the compiler has proved that
        // the function does not write to them, and its answer has two numbers at most.
        match unsafe { (self.entry)(self.state(), count, elements, index as u64, out.as_mut_ptr()) }
        {
            0 => Ok(out),
            status => Err(self.exception(status, out)),
        }
    }

    #[inline(never)]
    fn call_on_copy<T: Word>(&self, array: &[T], index: usize) -> PyResult<[f64; 2]> {
        let mut out = [0.0; 2];
        self.call(|words| write_array(array, words), index, &mut out).map(|()| out)
    }

    fn state(&self) -> *const c_void {
        std::ptr::with_exposed_provenance(self.state)
    }

    #[cold]
    #[inline(never)]
    fn exception(&self, status: i32, left: [f64; 2]) -> PyErr {
        let made = Python::try_attach(|py| {
            // One from an `objmode` block is raised already.
            PyErr::take(py).unwrap_or_else(|| {
                let arguments = (status, left[0].to_bits(), left);
                let made = self.owner.bind(py).call_method1("exception", arguments);
                made.map_or_else(|raised| raised, PyErr::from_value)
            })
        });
        made.unwrap_or_else(|| pyo3::exceptions::PySystemExit::new_err(()))
    }
}
