//! Whether the parts fit the variables.

use heurikit_framework::text::counted;
use heurikit_framework::{Error, Objective, Result, Sense};

use super::Domain;
use crate::cost::{Combine, Cost, Linear, LinearConstraint, Terms, ValueType};

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::input(fault())) }
}

/// The end of a message about a variable that is not there.
fn out_of_range(variable: usize, domain: &Domain) -> String {
    let variables = counted(domain.variables(), "variable");
    format!("names the variable {variable}, and there are only {variables}, which count from 0")
}

pub(super) fn cost(objective: &Objective, cost: &Cost, domain: &Domain) -> Result<()> {
    for part in &cost.per_group {
        require(matches!(domain, Domain::Groups(_) | Domain::Labels(_)), || {
            format!("`PerGroup` works on groups and labels, and not on {}", domain.name())
        })?;
        require(part.combine != Combine::Max || objective.sense == Sense::Minimise, || {
            "the greatest cost of a group can only be minimised; to maximise the least, negate the costs"
                .to_owned()
        })?;
    }
    cost.terms.iter().try_for_each(|part| terms(part, domain))?;
    cost.linear.iter().try_for_each(|part| linear(part, domain))
}

fn terms(part: &Terms, domain: &Domain) -> Result<()> {
    let fitting: &[ValueType] = match domain {
        _ if domain.is_real() => &[ValueType::F64],
        _ if domain.is_binary() => &[ValueType::Bool, ValueType::Usize, ValueType::I64],
        Domain::Integers(_) => &[ValueType::I64],
        _ => &[ValueType::Usize, ValueType::I64],
    };
    require(fitting.contains(&part.takes), || {
        let [given, wanted] = [part.takes, fitting[0]].map(|it| format!("{it:?}").to_lowercase());
        format!("the values of {} are `{wanted}`, and `Terms` takes `{given}`", domain.name())
    })?;
    for (term, scope) in part.scopes.iter().enumerate() {
        if let Some(&variable) = scope.iter().find(|&&it| it >= domain.variables()) {
            let fault = format!("the scope of term {term} {}", out_of_range(variable, domain));
            return Err(Error::input(fault));
        }
    }
    Ok(())
}

fn linear(part: &Linear, domain: &Domain) -> Result<()> {
    let (name, variables) = (domain.name(), counted(domain.variables(), "variable"));
    if let Some(price) = part.prices.iter().find(|price| !price.is_finite()) {
        return Err(Error::input(format!(
            "`Linear` has the price {price}, and each must be finite"
        )));
    }
    require(!domain.is_uncounted(), || {
        format!("`Linear` cannot tell {name} apart; give them a count")
    })?;
    match (&part.widths, domain.labels()) {
        (None, None) => require(part.prices.len() == domain.variables(), || {
            format!("`Linear` has {} for {variables}", counted(part.prices.len(), "price"))
        }),
        (Some(widths), Some(labels)) => {
            require(widths.len() == domain.variables(), || {
                format!("`Linear` has {} for {variables}", counted(widths.len(), "row"))
            })?;
            widths.iter().enumerate().try_for_each(|(row, &width)| {
                require(width == labels, || {
                    let [prices, values] = [counted(width, "price"), counted(labels, "value")];
                    format!("row {row} of `Linear` has {prices} for {values}")
                })
            })
        }
        (None, Some(_)) => Err(Error::input(format!(
            "on {name}, `Linear` takes a table: a row for each variable, with a price for each value"
        ))),
        (Some(_), None) => {
            Err(Error::input(format!("on {name}, `Linear` takes one price for each variable")))
        }
    }
}

pub(super) fn constraint(index: usize, row: &LinearConstraint, domain: &Domain) -> Result<()> {
    require(domain.is_numeric(), || {
        format!(
            "linear constraints work on bits, subsets and numbers, and not on {}",
            domain.name()
        )
    })?;
    let LinearConstraint { entries, lower, upper } = row;
    let fault = if let Some(entry) = entries.iter().find(|it| it.0 >= domain.variables()) {
        out_of_range(entry.0, domain)
    } else if let Some(entry) = entries.iter().find(|it| !it.1.is_finite()) {
        format!("has the coefficient {}, and each must be finite", entry.1)
    } else if !(lower <= upper && *lower < f64::INFINITY && *upper > f64::NEG_INFINITY) {
        format!("allows no value from {lower} up to {upper}")
    } else {
        return Ok(());
    };
    Err(Error::input(format!("the linear constraint {index} {fault}")))
}
