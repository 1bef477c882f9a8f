//! A Python function that a recipe names, as a part of a search.

use heurikit::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;

use crate::host::{Ending, Host};

pub(crate) struct Function {
    host: Arc<Host>,
    pub(crate) name: String,
}

impl Function {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let has_it = |host: &Arc<Host>| {
            let found = host.call(|host| host.getattr("operators")?.contains(name));
            found.unwrap_or(false)
        };
        let host = Host::current().filter(has_it).ok_or_else(|| {
            Error::parameter("function", format!("the Python function `{name}` was not given"))
                .help("in Python, pass it in `operators`")
        })?;
        Ok(Self { host, name: name.to_owned() })
    }

    /// Gives `work` the function's `heurikit._prototypes.Prototype`, unless the run has met an
    /// exception: the rest of a batch is not put through a function that has failed.
    pub(crate) fn call<T>(&self, work: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> Result<T> {
        if self.host.has_raised() {
            return Err(Ending::Interrupt.into_error());
        }
        self.host.call(|host| work(&self.prototype(host)?)).map_err(Ending::into_error)
    }

    /// The same, for a part that cannot end a step. After Ctrl-C it is still heard, so that the step
    /// ends as it would have.
    pub(crate) fn consult<T>(&self, work: impl Fn(&Bound<PyAny>) -> PyResult<T>) -> Option<T> {
        self.host.call_despite_interrupt(|host| work(&self.prototype(host)?)).ok()
    }

    fn prototype<'py>(&self, host: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        host.getattr(intern!(host.py(), "operators"))?.get_item(&self.name)
    }
}
