//! What a sweep in lexicographic order keeps of one non-dominated layer. The sweep has settled
//! the first objective, so a layer sees only the rest of each point.

/// The points met so far in one layer.
pub(super) trait Layer: Default {
    /// Whether some point of the layer is no worse than `rest` everywhere.
    fn covers(&self, rest: &[f64]) -> bool;

    /// Adds a point that the layer does not cover.
    fn insert(&mut self, rest: &[f64]);
}

/// A layer in three objectives: the steps of its projection (Kung, Luccio and Preparata, 1975),
/// rising in one objective and falling in the other. Chunks bound the cost of an insertion.
#[derive(Default)]
pub(super) struct Staircase {
    chunks: Vec<Vec<[f64; 2]>>,
}

const LONGEST_CHUNK: usize = 512;

/// How many of `steps` pass `test`, which only the first ones do. Counting a few beats searching.
#[inline(always)]
fn passing(steps: &[[f64; 2]], test: impl Fn(f64) -> bool) -> usize {
    if steps.len() <= 24 {
        steps.iter().filter(|step| test(step[0])).count()
    } else {
        steps.partition_point(|step| test(step[0]))
    }
}

impl Staircase {
    /// The last chunk whose first step passes `test`, or else the first chunk.
    #[inline(always)]
    fn chunk(&self, test: impl Fn(f64) -> bool) -> usize {
        self.chunks.get(1..).map_or(0, |later| later.partition_point(|chunk| test(chunk[0][0])))
    }
}

impl Layer for Staircase {
    #[inline]
    fn covers(&self, rest: &[f64]) -> bool {
        self.chunks.get(self.chunk(|x| x <= rest[0])).is_some_and(|chunk| {
            let after = passing(chunk, |x| x <= rest[0]);
            (after > 0) & (chunk[after.saturating_sub(1)][1] <= rest[1])
        })
    }

    fn insert(&mut self, rest: &[f64]) {
        let new = [rest[0], rest[1]];
        let at = self.chunk(|x| x < new[0]);
        let Some(chunk) = self.chunks.get_mut(at) else {
            return self.chunks.push(vec![new]);
        };
        let hidden = |steps: &[[f64; 2]]| steps.iter().take_while(|step| step[1] >= new[1]).count();
        let start = passing(chunk, |x| x < new[0]);
        match hidden(&chunk[start..]) {
            0 => chunk.insert(start, new),
            1 => chunk[start] = new,
            count => {
                chunk[start] = new;
                chunk.drain(start + 1..start + count);
            }
        }
        while let Some(next) = self.chunks.get_mut(at + 1) {
            next.drain(..hidden(next));
            if !next.is_empty() {
                break;
            }
            self.chunks.remove(at + 1);
        }
        if self.chunks[at].len() > LONGEST_CHUNK {
            let upper = self.chunks[at].split_off(LONGEST_CHUNK / 2);
            self.chunks.insert(at + 1, upper);
        }
    }
}

/// A layer in any number of objectives: a k-d tree with buckets, after the non-dominated tree of
/// Gustavsson and Syberfeldt (2018).
pub(super) enum Tree {
    Bucket(Vec<f64>),
    Split { axis: usize, median: f64, least: Vec<f64>, halves: Box<[Tree; 2]> },
}

const FULL_BUCKET: usize = 16;

/// Deeper buckets grow without splitting, so that sorted input cannot exhaust the stack.
const DEEPEST: usize = 200;

impl Default for Tree {
    fn default() -> Self {
        Self::Bucket(Vec::new())
    }
}

#[inline]
fn no_worse(left: &[f64], right: &[f64]) -> bool {
    left.iter().zip(right).fold(true, |all, (left, right)| all & (left <= right))
}

impl Tree {
    fn insert_at(&mut self, rest: &[f64], depth: usize) {
        match self {
            Self::Split { axis, median, least, halves } => {
                least.iter_mut().zip(rest).for_each(|(least, &value)| *least = least.min(value));
                halves[usize::from(rest[*axis] >= *median)].insert_at(rest, depth + 1);
            }
            Self::Bucket(values) => {
                values.extend_from_slice(rest);
                if values.len() > FULL_BUCKET * rest.len() && depth < DEEPEST {
                    *self = Self::split(values, rest.len(), depth % rest.len());
                }
            }
        }
    }

    fn split(values: &[f64], width: usize, axis: usize) -> Self {
        let mut column: Vec<f64> = values.chunks_exact(width).map(|point| point[axis]).collect();
        let middle = column.len() / 2;
        let median = *column.select_nth_unstable_by(middle, f64::total_cmp).1;
        let (mut least, mut halves) = (vec![f64::INFINITY; width], [Vec::new(), Vec::new()]);
        for point in values.chunks_exact(width) {
            least.iter_mut().zip(point).for_each(|(least, &value)| *least = least.min(value));
            halves[usize::from(point[axis] >= median)].extend_from_slice(point);
        }
        Self::Split { axis, median, least, halves: Box::new(halves.map(Self::Bucket)) }
    }
}

impl Layer for Tree {
    fn covers(&self, rest: &[f64]) -> bool {
        match self {
            Self::Bucket(values) => values.chunks_exact(rest.len()).any(|old| no_worse(old, rest)),
            Self::Split { axis, median, least, halves } => {
                no_worse(least, rest)
                    && (rest[*axis] >= *median && halves[1].covers(rest) || halves[0].covers(rest))
            }
        }
    }

    fn insert(&mut self, rest: &[f64]) {
        self.insert_at(rest, 0);
    }
}
