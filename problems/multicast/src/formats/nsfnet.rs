//! The NSFNET T1 backbone in its usual form: 14 cities and 21 two-way links.

use crate::instance::builder::{NetworkBuilder, WrittenLink};

/// Each city's longitude and latitude.
const CITIES: [(&str, [f64; 2]); 14] = [
    ("Seattle", [-122.33, 47.61]),
    ("Palo Alto", [-122.14, 37.44]),
    ("San Diego", [-117.16, 32.72]),
    ("Salt Lake City", [-111.89, 40.76]),
    ("Boulder", [-105.27, 40.01]),
    ("Houston", [-95.37, 29.76]),
    ("Lincoln", [-96.70, 40.81]),
    ("Champaign", [-88.24, 40.12]),
    ("Pittsburgh", [-80.00, 40.44]),
    ("Atlanta", [-84.39, 33.75]),
    ("Ann Arbor", [-83.74, 42.28]),
    ("Ithaca", [-76.50, 42.44]),
    ("Princeton", [-74.66, 40.35]),
    ("College Park", [-76.94, 38.98]),
];

/// For each city, the later ones that it is linked to.
const NEIGHBOURS: [&[usize]; 13] = [
    &[1, 2, 7],
    &[2, 3],
    &[5],
    &[4, 10],
    &[5, 6],
    &[9, 13],
    &[7],
    &[8],
    &[9, 11, 12],
    &[],
    &[11, 12],
    &[13],
    &[13],
];

pub(crate) fn nsfnet() -> Result<NetworkBuilder, String> {
    let mut builder = NetworkBuilder::default();
    for (name, place) in CITIES {
        builder.declare(name, None, Some(place))?;
    }
    for (from, neighbours) in NEIGHBOURS.into_iter().enumerate() {
        neighbours.iter().try_for_each(|&to| {
            builder.connect(WrittenLink { from, to, ..WrittenLink::default() })
        })?;
    }
    Ok(builder)
}
