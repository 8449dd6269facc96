//! Checking the Huffman tables of BasisLZ, as the KTX 2.0 specification lays them out.
//!
//! The `basisu` crate takes a table of one code however long that is, and then indexes past its tree.

/// The order in which the lengths of the length codes are stored.
const LENGTH_ORDER: [usize; 21] =
    [17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16];

/// The longest code that the crate finds without its tree.
const LONGEST_LONE_CODE: u32 = 10;

/// Whether no table of the three sections has a lone code that is too long. The crate finds other faults.
pub(super) fn are_safe([endpoints, selectors, models]: [&[u8]; 3]) -> bool {
    let mut selectors = Bits { bytes: selectors, at: 0 };
    // Any of these flags means that no table follows.
    let selector_tables = usize::from(selectors.take(3) == 0);
    let sections = [
        (Bits { bytes: endpoints, at: 0 }, 4),
        (selectors, selector_tables),
        (Bits { bytes: models, at: 0 }, 4),
    ];
    sections
        .into_iter()
        .all(|(mut bits, tables)| (0..tables).all(|_| bits.table_is_safe() == Some(true)))
}

/// Read from the lowest bit up. Past the end they are zero.
struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn take(&mut self, count: usize) -> usize {
        let bit =
            |at: usize| self.bytes.get(at / 8).map_or(0, |byte| usize::from(byte >> (at % 8) & 1));
        let value = (0..count).map(|place| bit(self.at + place) << place).sum();
        self.at += count;
        value
    }

    /// `None` if the table does not parse.
    fn table_is_safe(&mut self) -> Option<bool> {
        let symbols = self.take(14);
        if symbols == 0 {
            return Some(true);
        }
        let mut length_codes = [0; LENGTH_ORDER.len()];
        for &code in LENGTH_ORDER.get(..self.take(5))? {
            length_codes[code] = self.take(3);
        }
        let (mut seen, mut used, mut longest) = (0, 0, 0);
        while seen < symbols {
            let (run, is_used) = match self.symbol(&length_codes)? {
                17 => (3 + self.take(3), false),
                18 => (11 + self.take(7), false),
                19 => (3 + self.take(2), true),
                20 => (7 + self.take(7), true),
                length => {
                    longest = longest.max(length as u32);
                    (1, length > 0)
                }
            };
            seen += run;
            used += if is_used { run } else { 0 };
        }
        Some(used > 1 || longest <= LONGEST_LONE_CODE)
    }

    /// The next symbol of the canonical code with these lengths, which are 7 at most.
    fn symbol(&mut self, lengths: &[usize]) -> Option<usize> {
        let mut rank = 0;
        for length in 1..8 {
            rank = 2 * rank + self.take(1);
            let mut of_length = (0..lengths.len()).filter(|&symbol| lengths[symbol] == length);
            match rank.checked_sub(of_length.clone().count()) {
                Some(rest) => rank = rest,
                None => return of_length.nth(rank),
            }
        }
        None
    }
}
