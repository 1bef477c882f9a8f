//! Packs a text for each solution of a front, such as its picture, so that the page stays small.
//! `packed.js` unpacks them.
//!
//! A text is cut into words, and each word is sent once: so is all that belongs to the instance.
//! Neighbours on a front have much in common, so a text is then stretches of the one before it,
//! forwards or, as in a tour, backwards, with single words between them (Ziv and Lempel, 1977).

use std::collections::HashMap;
use std::rc::Rc;

use serde_json::{Value, json};

/// Every so many texts, one follows the first and not its neighbour, so that any is quick to unpack.
const CHAIN: usize = 32;
/// So many places of a word in the text before are tried.
const MOST_TRIED: usize = 4;
/// The digits of a number, from its lowest; those of the second half say that more follow.
const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// How much a [`pack`] may hold, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub packed: usize,
    /// This bounds the time that it takes.
    pub unpacked: usize,
}

/// The indices of `points` in an order in which each is near the one before. With two objectives that
/// is the front's own; with more, that of the leaves of a k-d tree.
pub(super) fn near_order(points: &[&[f64]]) -> Vec<usize> {
    fn split(order: &mut [usize], points: &[&[f64]], units: &[f64]) {
        let width = |axis: usize| extent(order, points, axis) / units[axis];
        let widest =
            (0..units.len()).map(|axis| (width(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, axis)) = widest.filter(|_| order.len() > 2) {
            let middle = order.len() / 2;
            order.sort_by(|&a, &b| points[a][axis].total_cmp(&points[b][axis]));
            split(&mut order[..middle], points, units);
            split(&mut order[middle..], points, units);
        }
    }
    fn extent(order: &[usize], points: &[&[f64]], axis: usize) -> f64 {
        let values = || order.iter().map(|&index| points[index][axis]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    }
    let (mut order, objectives) = (Vec::from_iter(0..points.len()), points[0].len());
    if objectives > 2 {
        let unit = |axis| extent(&order, points, axis).max(f64::MIN_POSITIVE);
        let units = Vec::from_iter((0..objectives).map(unit));
        split(&mut order, points, &units);
    }
    order
}

/// The `text` of each solution in `order`, whose words end in one of `ends`. If there is no `room`
/// for all, it has an even spread of them and those that are `needed`.
pub(super) fn pack(
    order: &[usize],
    needed: &[usize],
    ends: [u8; 3],
    room: Room,
    text: impl Fn(usize) -> String,
) -> Value {
    let attempt = |stride: usize| {
        let is_held = |(at, index): &(usize, &usize)| at % stride == 0 || needed.contains(index);
        let held =
            Vec::from_iter(order.iter().enumerate().filter(is_held).map(|(_, &index)| index));
        let mut packer = Packer { ends, ..Packer::default() };
        for (done, &index) in (1..).zip(&held) {
            packer.add(&text(index));
            // The first texts bring most of the words, so they get a tenth of the room in advance.
            let share = 0.1 + 0.9 * f64::from(done) / held.len() as f64;
            let is_over = |size: usize, room: usize| size as f64 > share * room as f64;
            if stride < order.len()
                && (is_over(packer.packed, room.packed) || is_over(packer.unpacked, room.unpacked))
            {
                // At this rate, so many times fewer would fit.
                let rate = |size: usize, room: usize| {
                    size as f64 / room as f64 * held.len() as f64 / f64::from(done)
                };
                let excess =
                    rate(packer.packed, room.packed).max(rate(packer.unpacked, room.unpacked));
                return Err(((stride as f64 * excess.min(8.0)).ceil() as usize).max(stride + 1));
            }
        }
        let words = Vec::from_iter(packer.words.iter().map(|word| &*word.text));
        let held = (stride > 1 || !held.is_sorted()).then_some(&held);
        Ok(json!({ "words": words, "texts": packer.texts, "held": held, "chain": CHAIN }))
    };
    let mut stride = 1;
    loop {
        match attempt(stride) {
            Ok(packed) => return packed,
            Err(wider) => stride = wider,
        }
    }
}

#[derive(Default)]
struct Packer {
    ends: [u8; 3],
    words: Vec<Word>,
    numbers: HashMap<Rc<str>, usize>,
    /// The words of the first text, and of the latest.
    first: Vec<usize>,
    latest: Vec<usize>,
    texts: Vec<String>,
    packed: usize,
    unpacked: usize,
}

struct Word {
    text: Rc<str>,
    /// The word that followed it last, which saves looking most words up.
    follower: usize,
    /// Its last place in the text that is being copied from.
    place: Option<usize>,
}

impl Packer {
    fn add(&mut self, text: &str) {
        let words = self.cut(text);
        let latest = std::mem::take(&mut self.latest);
        let source =
            if self.texts.len().is_multiple_of(CHAIN) { self.first.clone() } else { latest };
        let code = self.code(&words, &source);
        self.packed += code.len() + 3;
        self.unpacked += text.len();
        if self.texts.is_empty() {
            // The first text is sent whatever its size, and says nothing of what the others take.
            (self.first, self.packed) = (words.clone(), 0);
        }
        self.texts.push(code);
        self.latest = words;
    }

    /// The numbers of the words of `text`.
    fn cut(&mut self, mut text: &str) -> Vec<usize> {
        let (mut numbers, ends) = (Vec::<usize>::new(), self.ends);
        while !text.is_empty() {
            let last = numbers.last().copied();
            let guess = last.map(|last| self.words[last].follower).filter(|&guess| {
                let word = &self.words[guess].text;
                text.starts_with(&**word)
                    && word.bytes().next_back().is_some_and(|it| ends.contains(&it))
            });
            let number = guess.unwrap_or_else(|| {
                let end = text.bytes().position(|byte| ends.contains(&byte));
                self.number(&text[..end.map_or(text.len(), |at| at + 1)])
            });
            if let Some(last) = last {
                self.words[last].follower = number;
            }
            text = &text[self.words[number].text.len()..];
            numbers.push(number);
        }
        numbers
    }

    fn number(&mut self, word: &str) -> usize {
        if let Some(&number) = self.numbers.get(word) {
            return number;
        }
        let text = Rc::<str>::from(word);
        self.packed += word.len() + 3;
        self.numbers.insert(Rc::clone(&text), self.words.len());
        self.words.push(Word { text, follower: 0, place: None });
        self.words.len() - 1
    }

    /// `words` as steps. A step is 3 times the number of a word; or 3 times a length, plus 1 to copy
    /// from `source` forwards and 2 backwards, and then how far from the last copy's end it starts.
    fn code(&mut self, words: &[usize], source: &[usize]) -> String {
        let earlier = source.iter().zip(0..).map(|(&word, at)| self.words[word].place.replace(at));
        let earlier = Vec::from_iter(earlier);
        let (mut code, mut rest, mut end, mut skipped) = (String::new(), words, 0, 0);
        while let Some(&word) = rest.first() {
            let places = std::iter::successors(self.words[word].place, |&at| earlier[at]);
            let likely = [end + skipped, end].into_iter().filter(|&at| at < source.len());
            let mut best = (0, 0, 0);
            for at in likely.chain(places.take(MOST_TRIED)) {
                let forwards = rest.iter().zip(&source[at..]).take_while(|(a, b)| a == b).count();
                let backwards =
                    rest.iter().zip(source[..=at].iter().rev()).take_while(|(a, b)| a == b).count();
                for stretch in [(forwards, 1, at), (backwards, 2, at)] {
                    best = if stretch.0 > best.0 { stretch } else { best };
                }
            }
            match best {
                (length @ 2.., way, at) => {
                    write(&mut code, 3 * length + way);
                    write(&mut code, 2 * at.abs_diff(end) + usize::from(at < end));
                    (rest, skipped) = (&rest[length..], 0);
                    end = if way == 1 { at + length } else { at + 1 };
                }
                _ => {
                    write(&mut code, 3 * word);
                    (rest, skipped) = (&rest[1..], skipped + 1);
                }
            }
        }
        source.iter().for_each(|&word| self.words[word].place = None);
        code
    }
}

fn write(code: &mut String, mut number: usize) {
    while number >= 32 {
        code.push(DIGITS[32 + number % 32].into());
        number /= 32;
    }
    code.push(DIGITS[number].into());
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    const AMPLE: Room = Room { packed: usize::MAX, unpacked: usize::MAX };

    /// As `packed.js` does it.
    fn unpacked(pack: &Value) -> Vec<String> {
        let mut texts: Vec<Vec<usize>> = Vec::new();
        for (index, code) in pack["texts"].as_array().unwrap().iter().enumerate() {
            let digits = code
                .as_str()
                .unwrap()
                .bytes()
                .map(|it| DIGITS.iter().position(|&digit| digit == it).unwrap());
            let digits = Vec::from_iter(digits);
            let numbers = digits.split_inclusive(|&digit| digit < 32);
            let mut numbers =
                numbers.map(|digits| digits.iter().rfold(0, |sum, digit| 32 * sum + digit % 32));
            let (mut words, mut end) = (Vec::new(), 0);
            while let Some(step) = numbers.next() {
                if step % 3 == 0 {
                    words.push(step / 3);
                    continue;
                }
                let (source, shift) = (
                    &texts[if index % CHAIN == 0 { 0 } else { index - 1 }],
                    numbers.next().unwrap(),
                );
                let at = if shift % 2 == 0 { end + shift / 2 } else { end - shift / 2 };
                words.extend(
                    (0..step / 3).map(|it| source[if step % 3 == 1 { at + it } else { at - it }]),
                );
                end = at + if step % 3 == 1 { step / 3 } else { 1 };
            }
            texts.push(words);
        }
        texts
            .iter()
            .map(|text| text.iter().map(|&word| pack["words"][word].as_str().unwrap()).collect())
            .collect()
    }

    #[test]
    fn any_texts_come_back_as_they_were() {
        let rng = &mut Rng::new(1);
        let pieces = ["a", "é", " ", ">", "\n", "ab ", "東>"];
        let mut text =
            |_| String::from_iter((0..rng.below(40)).map(|_| pieces[rng.below(pieces.len())]));
        let texts = Vec::from_iter((0..500).map(&mut text));
        assert_eq!(
            unpacked(&pack(&Vec::from_iter(0..500), &[], *b" >\n", AMPLE, |at| texts[at].clone())),
            texts
        );
    }

    #[test]
    fn the_near_order_is_far_shorter_than_that_of_the_first_objective() {
        let rng = &mut Rng::new(1);
        let points = Vec::from_iter((0..2000).map(|at| [f64::from(at) / 2000.0, rng.unit(), 0.0]));
        let mut order = near_order(&Vec::from_iter(points.iter().map(|point| &point[..])));
        let length = |order: &[usize]| -> f64 {
            let step =
                |pair: &[usize], axis: usize| (points[pair[0]][axis] - points[pair[1]][axis]).abs();
            order.windows(2).map(|pair| step(pair, 0) + step(pair, 1)).sum()
        };
        let near = length(&order);
        order.sort_unstable();
        assert!(order.iter().copied().eq(0..2000) && near < length(&order) / 5.0, "{near}");
    }

    #[test]
    fn a_tour_near_the_one_before_takes_few_bytes_and_a_spread_is_kept_of_too_many() {
        let (rng, mut tour) = (&mut Rng::new(1), Vec::from_iter(0..500));
        let mut next = |_| {
            let (a, b) = (rng.below(500), rng.below(500));
            tour[a.min(b)..a.max(b)].reverse();
            String::from_iter(tour.iter().map(|city| format!("{city} ")))
        };
        let tours = Vec::from_iter((0..300).map(&mut next));
        let all = pack(&Vec::from_iter(0..300), &[], *b" >\n", AMPLE, |at| tours[at].clone());
        assert!(
            unpacked(&all) == tours && all.to_string().len() < 300 * 70,
            "{}",
            all.to_string().len()
        );

        let some = pack(
            &Vec::from_iter(0..300),
            &[77],
            *b" >\n",
            Room { unpacked: 100_000, ..AMPLE },
            |at| tours[at].clone(),
        );
        let held = Vec::from_iter(
            some["held"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap() as usize),
        );
        assert!((20..=53).contains(&held.len()) && held.contains(&77), "{held:?}");
        assert!(unpacked(&some).iter().eq(held.iter().map(|&at| &tours[at])));
    }
}
