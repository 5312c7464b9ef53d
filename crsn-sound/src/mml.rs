//! Music Macro Language: from a tune's text to its notes.
//!
//! The text is first read into commands, so that a mistake is found even in a part that is played
//! no times. Then the commands are carried out, repeats and all.

use std::iter::Peekable;
use std::ops::RangeInclusive;

use crate::time::{Length, SAMPLE_RATE};

/// Repeats multiply, so a short text could otherwise ask for any amount of work.
const MOST_COMMANDS: usize = 250_000;
const MOST_DOTS: u8 = 8;
const OCTAVES: RangeInclusive<u32> = 0..=9;
const DIVISIONS: RangeInclusive<u32> = 1..=256;
const TEMPOS: RangeInclusive<u32> = 1..=999;
const LOUDEST: u32 = 15;
const BAD_TIE: &str = "a tie must stand between two notes";

pub(crate) struct Tune {
    pub steps: Vec<Step>,
    pub length: Length,
    /// How many commands it took, repeats written out.
    pub work: usize,
}

/// A note or a rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    /// As MIDI counts; `None` for a rest.
    pub key: Option<u8>,
    pub volume: f32,
    pub length: Length,
    /// It goes on from the step before, with no new attack.
    pub is_tied: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Mistake {
    /// Counted in characters, from 0.
    place: usize,
    what: String,
    /// As [`Tune::work`], up to the mistake.
    pub work: usize,
}

impl Mistake {
    fn new(place: usize, what: impl Into<String>) -> Self {
        Self { place, what: what.into(), work: 0 }
    }
}

/// A note value as it is written: the 4 and the dot of `c4.`.
#[derive(Clone, Copy)]
struct Value {
    division: Option<u32>,
    dots: u8,
}

#[derive(Clone, Copy)]
enum Command {
    /// With its semitones above the octave's C.
    Note(i32, Value),
    Rest(Value),
    Tie,
    Octave(u32),
    Shift(i32),
    DefaultValue(u32, u8),
    Tempo(u32),
    Volume(u32),
    /// Its count is filled in when its end is read.
    Repeat {
        count: u32,
        end: usize,
    },
    EndRepeat,
}

pub(crate) fn check(text: &str) -> Result<(), (usize, String)> {
    parse(text).map(drop).map_err(|it| (it.place, format!("in this tune, {}", it.what)))
}

pub(crate) fn parse(text: &str) -> Result<Tune, Mistake> {
    let signs = text.chars().enumerate().filter(|&(_, sign)| !sign.is_whitespace() && sign != '|');
    let signs = signs.map(|(place, sign)| (place, sign.to_ascii_lowercase()));
    let commands = Reader { signs: signs.peekable(), place: 0 }.commands()?;
    let mut work = 0;
    let steps = perform(&commands, &mut work).map_err(|mistake| Mistake { work, ..mistake })?;
    let length = steps.iter().fold(Length::default(), |sum, step| sum + step.length);
    Ok(Tune { steps, length, work })
}

struct Reader<I: Iterator<Item = (usize, char)>> {
    signs: Peekable<I>,
    /// Where the command that is being read starts.
    place: usize,
}

impl<I: Iterator<Item = (usize, char)>> Reader<I> {
    fn commands(mut self) -> Result<Vec<(usize, Command)>, Mistake> {
        let mut commands = Vec::new();
        let mut open = Vec::new();
        while let Some((place, sign)) = self.signs.next() {
            self.place = place;
            if commands.len() == MOST_COMMANDS {
                return Err(too_long(place));
            }
            let command = match sign {
                '[' => {
                    open.push(commands.len());
                    Command::Repeat { count: 0, end: 0 }
                }
                ']' => {
                    let start = open.pop().ok_or_else(|| self.mistake("a `]` has no `[`"))?;
                    let count = self.number("the count after `]`", 0..=MOST_COMMANDS as u32)?;
                    let repeat = Command::Repeat { count, end: commands.len() };
                    commands[start] = (place, repeat);
                    Command::EndRepeat
                }
                _ => self.command(sign)?,
            };
            commands.push((place, command));
        }
        match open.pop() {
            Some(start) => Err(Mistake::new(commands[start].0, "a `[` has no `]`")),
            None => Ok(commands),
        }
    }

    fn command(&mut self, sign: char) -> Result<Command, Mistake> {
        Ok(match sign {
            'a'..='g' => {
                let natural = [9, 11, 0, 2, 4, 5, 7][sign as usize - 'a' as usize];
                let accidental = if self.take("+#") { 1 } else { -i32::from(self.take("-")) };
                Command::Note(natural + accidental, self.value()?)
            }
            'r' => Command::Rest(self.value()?),
            '&' => Command::Tie,
            'o' => Command::Octave(self.number("the octave", OCTAVES)?),
            '<' => Command::Shift(-1),
            '>' => Command::Shift(1),
            'l' => Command::DefaultValue(self.number("a length", DIVISIONS)?, self.dots()?),
            't' => Command::Tempo(self.number("the tempo", TEMPOS)?),
            'v' => Command::Volume(self.number("the volume", 0..=LOUDEST)?),
            _ => return Err(self.mistake(format!("{sign:?} is no note or command"))),
        })
    }

    fn value(&mut self) -> Result<Value, Mistake> {
        let has_number = self.signs.peek().is_some_and(|(_, sign)| sign.is_ascii_digit());
        let division = has_number.then(|| self.number("a length", DIVISIONS)).transpose()?;
        Ok(Value { division, dots: self.dots()? })
    }

    fn dots(&mut self) -> Result<u8, Mistake> {
        let dots = (0..=MOST_DOTS).find(|_| !self.take("."));
        dots.ok_or_else(|| self.mistake(format!("a length may have at most {MOST_DOTS} dots")))
    }

    fn number(&mut self, what: &str, range: RangeInclusive<u32>) -> Result<u32, Mistake> {
        let mut number = None::<u32>;
        while let Some(digit) = self.signs.peek().and_then(|(_, sign)| sign.to_digit(10)) {
            self.signs.next();
            number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(digit));
        }
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            self.mistake(format!("{what} must be from {} to {}", range.start(), range.end()))
        })
    }

    fn take(&mut self, any_of: &str) -> bool {
        self.signs.next_if(|&(_, sign)| any_of.contains(sign)).is_some()
    }

    fn mistake(&self, what: impl Into<String>) -> Mistake {
        Mistake::new(self.place, what)
    }
}

fn too_long(place: usize) -> Mistake {
    Mistake::new(place, format!("more than {MOST_COMMANDS} commands would be played"))
}

fn perform(commands: &[(usize, Command)], work: &mut usize) -> Result<Vec<Step>, Mistake> {
    let mut performer = Performer::default();
    // For each repeat under way, where its body starts and how many more times it is due.
    let mut repeats: Vec<(usize, u32)> = Vec::new();
    let mut next = 0;
    while let Some(&(place, command)) = commands.get(next) {
        next += 1;
        *work += 1;
        if *work > MOST_COMMANDS {
            return Err(too_long(place));
        }
        match command {
            Command::Repeat { count: 0, end } => next = end + 1,
            Command::Repeat { count, .. } => repeats.push((next, count - 1)),
            Command::EndRepeat => {
                if let Some((start, left @ 1..)) = repeats.pop() {
                    repeats.push((start, left - 1));
                    next = start;
                }
            }
            _ => performer.obey(place, command)?,
        }
    }
    if let Some(place) = performer.open_tie {
        return Err(Mistake::new(place, BAD_TIE));
    }
    Ok(performer.steps)
}

struct Performer {
    steps: Vec<Step>,
    octave: u32,
    division: u32,
    dots: u8,
    tempo: u32,
    volume: u32,
    /// The place of a tie that still lacks its second note.
    open_tie: Option<usize>,
}

impl Default for Performer {
    fn default() -> Self {
        let steps = Vec::new();
        Self { steps, octave: 4, division: 4, dots: 0, tempo: 120, volume: LOUDEST, open_tie: None }
    }
}

impl Performer {
    fn obey(&mut self, place: usize, command: Command) -> Result<(), Mistake> {
        match command {
            Command::Note(semitones, value) => {
                let key = (12 * (self.octave + 1)).saturating_add_signed(semitones);
                return self.add(Some(key as u8), value);
            }
            Command::Rest(value) => return self.add(None, value),
            Command::Tie if self.steps.is_empty() || self.open_tie.is_some() => {
                return Err(Mistake::new(place, BAD_TIE));
            }
            Command::Tie => self.open_tie = Some(place),
            Command::Octave(octave) => self.octave = octave,
            Command::Shift(by) => {
                let octave = self.octave.checked_add_signed(by).filter(|to| OCTAVES.contains(to));
                let what = || format!("the octave must stay from 0 to {}", OCTAVES.end());
                self.octave = octave.ok_or_else(|| Mistake::new(place, what()))?;
            }
            Command::DefaultValue(division, dots) => {
                self.division = division;
                self.dots = dots;
            }
            Command::Tempo(tempo) => self.tempo = tempo,
            Command::Volume(volume) => self.volume = volume,
            Command::Repeat { .. } | Command::EndRepeat => {}
        }
        Ok(())
    }

    fn add(&mut self, key: Option<u8>, value: Value) -> Result<(), Mistake> {
        let tie = self.open_tie.take();
        if let Some((place, before)) = tie.zip(self.steps.last())
            && before.key.is_some() != key.is_some()
        {
            return Err(Mistake::new(place, BAD_TIE));
        }
        let volume = self.volume as f32 / LOUDEST as f32;
        self.steps.push(Step { key, volume, length: self.length(value), is_tied: tie.is_some() });
        Ok(())
    }

    fn length(&self, value: Value) -> Length {
        // The tempo counts quarters in a minute.
        const WHOLE_NOTE: u64 = 4 * 60 * SAMPLE_RATE as u64;
        let division = value.division.unwrap_or(self.division);
        let dots = value.dots + if value.division.is_none() { self.dots } else { 0 };
        let mut part = Length::ratio(WHOLE_NOTE, (self.tempo * division).into());
        let mut length = part;
        for _ in 0..dots {
            part = part.half();
            length = length + part;
        }
        length
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn notes(text: &str) -> Vec<(Option<u8>, u64)> {
        parse(text).unwrap().steps.iter().map(|step| (step.key, step.length.frames())).collect()
    }

    #[test]
    fn notes_have_their_keys_and_lengths() {
        assert_eq!(notes("a C+8 | d-2. r"), notes("t120 o4 l4 a c#8 c#2. r4"));
        assert_eq!(
            notes("a > c-8 << b#2. t60 l8. r r."),
            [(Some(69), 22050), (Some(71), 11025), (Some(60), 66150), (None, 33075), (None, 38588)]
        );
    }

    #[test]
    fn a_repeat_is_as_if_written_out() {
        assert_eq!(notes("o2 [c [d]2 >]3 [e]0 f"), notes("o2 cdd> cdd> cdd> f"));
    }

    #[test]
    fn mistakes_are_placed() {
        for (text, place, what) in [
            ("cd h", 3, "'h' is no note"),
            ("c0", 0, "a length must be"),
            ("c t", 2, "the tempo"),
            ("v16", 0, "from 0 to 15"),
            ("o99999999999", 0, "the octave"),
            ("o0 <", 3, "the octave"),
            ("c [d", 2, "has no `]`"),
            ("c]2", 1, "has no `[`"),
            ("[c]", 2, "the count"),
            ("[x]0", 1, "'x'"),
            ("&c", 0, "a tie"),
            ("c&", 1, "a tie"),
            ("c&r", 1, "a tie"),
            ("c.........", 0, "dots"),
            ("[[[]999]999]999", 3, "more than"),
        ] {
            let mistake = parse(text).err().unwrap();
            assert!(mistake.place == place && mistake.what.contains(what), "{text}: {mistake:?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn bars_end_together_however_they_are_divided(
            tempo in TEMPOS,
            division in DIVISIONS,
            bars in 1..1_000_000_u64,
        ) {
            let whole = parse(&format!("t{tempo} c1")).unwrap().length;
            let divided = parse(&format!("t{tempo} [c{division}]{division}")).unwrap().length;
            prop_assert_eq!(whole.times(bars).frames(), divided.times(bars).frames());
        }
    }
}
