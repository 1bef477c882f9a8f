//! Solutions laid out flat, as compiled functions read them, and the objects that plain ones get.
//!
//! An array is its length and then its elements, padded to whole words. Groups are their number and
//! then an array for each. The variables of a dict follow each other, and one that is inactive is
//! the word [`ABSENT`] alone. `heurikit/_entry.py` reads the same layout.

use std::any::Any;

use heurikit::operators::Values;
use numpy::{Element, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};

use crate::arrays::each_variable;

const ABSENT: u64 = u64::MAX;

/// An element of an array, which takes a word or a byte.
pub(crate) trait Word: Copy {
    /// Whether a slice of them lies in memory as it would among the words.
    const IS_IN_PLACE: bool;

    fn append(elements: &[Self], words: &mut Vec<u64>);
}

macro_rules! whole_words {
    ($($element:ty: $word:expr;)*) => {$(
        impl Word for $element {
            const IS_IN_PLACE: bool = size_of::<Self>() == size_of::<u64>();

            #[inline]
            fn append(elements: &[Self], words: &mut Vec<u64>) {
                words.extend(elements.iter().copied().map($word));
            }
        }
    )*};
}

whole_words! {
    f64: f64::to_bits;
    i64: i64::cast_unsigned;
    usize: |it| it as u64;
    u32: u64::from;
}

impl Word for bool {
    const IS_IN_PLACE: bool = true;

    #[inline]
    fn append(bits: &[Self], words: &mut Vec<u64>) {
        let word = |bits: [bool; 8]| u64::from_ne_bytes(bits.map(u8::from));
        let (whole, rest) = bits.as_chunks();
        words.extend(whole.iter().copied().map(word));
        if !rest.is_empty() {
            words.push(word(std::array::from_fn(|at| rest.get(at) == Some(&true))));
        }
    }
}

#[inline]
pub(crate) fn write_array<T: Word>(elements: &[T], words: &mut Vec<u64>) {
    words.push(elements.len() as u64);
    T::append(elements, words);
}

#[inline]
pub(crate) fn write_solution(solution: &dyn Any, words: &mut Vec<u64>) {
    each_variable(solution, |_, values, is_active| match values {
        _ if !is_active => words.push(ABSENT),
        Values::Reals(reals) => write_array(reals, words),
        Values::Integers(integers) => write_array(integers, words),
        Values::Choices(indices) => write_array(indices, words),
        Values::Bits(bits) => write_array(bits, words),
        Values::Permutation(items) => write_array(items, words),
        Values::Subset(items) => write_array(items, words),
        Values::Shares(shares) => write_array(shares, words),
        Values::Groups(groups) => {
            words.push(groups.len() as u64);
            groups.iter().for_each(|items| write_array(items, words));
        }
        _ => {}
    });
}

/// The `heurikit._forms.Form` of each variable.
pub(crate) struct Forms(Vec<Form>);

struct Form {
    element: ElementType,
    shape: Shape,
    options: Option<Py<PyTuple>>,
    name: Option<Py<PyString>>,
}

#[derive(Clone, Copy)]
enum ElementType {
    Real,
    Integer,
    Bit,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    One,
    Many,
    Groups,
}

impl Forms {
    pub(crate) fn new(forms: &Bound<PyAny>) -> PyResult<Self> {
        let read = |form: PyResult<Bound<PyAny>>| {
            let (element, shape, options, name, _): (
                PyBackedStr,
                PyBackedStr,
                Bound<PyTuple>,
                _,
                bool,
            ) = form?.extract()?;
            let element = match &*element {
                "float64" => ElementType::Real,
                "int64" => ElementType::Integer,
                _ => ElementType::Bit,
            };
            let shape = match &*shape {
                "one" => Shape::One,
                "many" => Shape::Many,
                _ => Shape::Groups,
            };
            let options = (!options.is_empty()).then(|| options.unbind());
            Ok(Form { element, shape, options, name })
        };
        forms.try_iter()?.map(read).collect::<PyResult<_>>().map(Self)
    }

    /// The solution that `words` begin with.
    pub(crate) fn solution<'py>(
        &self,
        py: Python<'py>,
        mut words: &[u64],
    ) -> PyResult<Bound<'py, PyAny>> {
        if let [form @ Form { name: None, .. }] = &self.0[..] {
            return form.value(py, &mut words);
        }
        let named = PyDict::new(py);
        for form in &self.0 {
            match words {
                [ABSENT, rest @ ..] => words = rest,
                _ => named.set_item(&form.name, form.value(py, &mut words)?)?,
            }
        }
        Ok(named.into_any())
    }
}

impl Form {
    fn value<'py>(&self, py: Python<'py>, words: &mut &[u64]) -> PyResult<Bound<'py, PyAny>> {
        let length = take(words, 1)[0] as usize;
        if self.shape == Shape::Groups {
            let group = |_| {
                let length = take(words, 1)[0] as usize;
                PyArray1::from_slice(py, cast::<i64>(take(words, length)))
            };
            return Ok(PyList::new(py, (0..length).map(group))?.into_any());
        }
        match (self.element, &self.options) {
            (_, Some(options)) => {
                let option = |&index: &u64| options.bind(py).get_item(index as usize);
                match (self.shape, take(words, length)) {
                    (Shape::One, indices) => option(&indices[0]),
                    (_, indices) => indices
                        .iter()
                        .map(option)
                        .collect::<PyResult<Vec<_>>>()?
                        .into_bound_py_any(py),
                }
            }
            (ElementType::Real, _) => self.shaped(py, cast::<f64>(take(words, length))),
            (ElementType::Integer, _) => self.shaped(py, cast::<i64>(take(words, length))),
            (ElementType::Bit, _) => {
                let bytes = &cast::<u8>(take(words, length.div_ceil(8)))[..length];
                self.shaped(py, &Vec::from_iter(bytes.iter().map(|&byte| byte != 0)))
            }
        }
    }

    fn shaped<'py, T: Element + Copy + IntoPyObject<'py>>(
        &self,
        py: Python<'py>,
        elements: &[T],
    ) -> PyResult<Bound<'py, PyAny>> {
        match self.shape {
            Shape::One => elements[0].into_bound_py_any(py),
            _ => Ok(PyArray1::from_slice(py, elements).into_any()),
        }
    }
}

fn take<'a>(words: &mut &'a [u64], count: usize) -> &'a [u64] {
    let (taken, rest) = words.split_at(count);
    *words = rest;
    taken
}

fn cast<T: bytemuck::Pod>(words: &[u64]) -> &[T] {
    bytemuck::cast_slice(words)
}
