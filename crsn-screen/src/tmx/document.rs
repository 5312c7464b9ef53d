//! Finding a tile layer in a map's XML. Whatever else the map has is passed over.

use std::ops::Range;
use std::str::FromStr;

use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::problem::{Problem, quoted};
use super::tiles::{Encoding, Tiles};

/// Groups of layers nest, but no real map has anything near this depth.
const DEEPEST: usize = 256;

/// Some columns and rows of the map. Those of an infinite map may be negative.
#[derive(Clone)]
pub(super) struct Extent {
    pub columns: Range<i64>,
    pub rows: Range<i64>,
}

impl Extent {
    /// The width and the height.
    pub fn sides(&self) -> [u64; 2] {
        [&self.columns, &self.rows].map(|range| range.end.abs_diff(range.start))
    }

    fn around(&self, other: &Self) -> Self {
        let both = |a: &Range<i64>, b: &Range<i64>| a.start.min(b.start)..a.end.max(b.end);
        Self { columns: both(&self.columns, &other.columns), rows: both(&self.rows, &other.rows) }
    }
}

/// A rectangle of a layer, still encoded. A layer of a map with a fixed size is a single one.
pub(super) struct Chunk {
    pub extent: Extent,
    pub tiles: Tiles,
}

pub(super) struct Layer {
    /// For an infinite map it is around the chunks of all layers, so that the layers line up.
    pub extent: Extent,
    pub chunks: Vec<Chunk>,
    /// Tiles are numbered across the whole map. These are the tilesets' first numbers, in order.
    pub first_ids: Vec<u32>,
}

/// An element that has begun, and not yet ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    /// The map, or a group of layers.
    Group,
    Layer,
    Data,
    Chunk,
    Other,
}

#[derive(Default)]
struct Search<'a> {
    wanted: Option<&'a str>,
    open: Vec<Element>,
    is_infinite: bool,
    first_ids: Vec<u32>,
    /// Those of the tile layers before the wanted one.
    names: Vec<String>,
    all_chunks: Option<Extent>,
    /// The wanted layer's, once it has begun.
    extent: Option<Extent>,
    is_in_wanted: bool,
    encoding: Option<Encoding>,
    chunks: Vec<Chunk>,
}

/// The tile layer of this name, or the first.
pub(super) fn find_layer(text: &str, wanted: Option<&str>) -> Result<Layer, Problem> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut search = Search { wanted, ..Search::default() };
    let at_line = |position: u64, how: &str| {
        let line = text.bytes().take(position as usize).filter(|&byte| byte == b'\n').count() + 1;
        Problem::broken(format!("line {line}: {how}"))
    };
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) => search.begin(&tag).map_err(|problem| match problem {
                Problem::Broken(how) => at_line(reader.buffer_position(), &how),
                other => other,
            })?,
            Ok(Event::Eof) | Err(_) if search.open.is_empty() => return Err(Problem::NotAMap),
            Ok(Event::End(_)) if search.open.len() == 1 => return search.finish(),
            Ok(Event::End(_)) => search.end(),
            Ok(Event::Text(text)) => search.add_text(&text),
            Ok(Event::CData(text)) => search.add_text(&text),
            Ok(Event::GeneralRef(reference)) => {
                // Some XML writers spell a line end so. No other character belongs here.
                let is_space = matches!(reference.resolve_char_ref(), Ok(Some('\r' | '\n')));
                search.add_text(if is_space { b" " } else { b"&" });
            }
            Ok(Event::Eof) => return Err(Problem::CutShort),
            Ok(_) => {}
            // All the others are of something that is never closed.
            Err(Error::Syntax(error)) if error != SyntaxError::InvalidBangMarkup => {
                return Err(Problem::CutShort);
            }
            Err(_) => return Err(at_line(reader.error_position(), "the XML is not well formed")),
        }
    }
}

impl Search<'_> {
    fn begin(&mut self, tag: &BytesStart<'_>) -> Result<(), Problem> {
        let element = match (self.open.last(), tag.name().as_ref()) {
            (None, b"map") => {
                self.is_infinite = attribute(tag, "infinite")?.is_some_and(|value| value == "1");
                Element::Group
            }
            (None, _) => return Err(Problem::NotAMap),
            _ if self.open.len() > DEEPEST => return Err(Problem::broken("it nests too deeply")),
            (Some(Element::Group), b"group") => Element::Group,
            (Some(Element::Group), b"tileset") => {
                self.first_ids.push(required(tag, "firstgid")?);
                Element::Other
            }
            (Some(Element::Group), b"layer") => self.begin_layer(tag).map(|()| Element::Layer)?,
            (Some(Element::Layer), b"data") => self.begin_data(tag).map(|()| Element::Data)?,
            (Some(Element::Data), b"chunk") => self.begin_chunk(tag).map(|()| Element::Chunk)?,
            (Some(Element::Data | Element::Chunk), b"tile") => {
                if let Some(tiles) = self.tiles() {
                    tiles.add_id(number(tag, "gid")?.unwrap_or(0));
                }
                Element::Other
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn end(&mut self) {
        if self.open.pop() == Some(Element::Layer) {
            self.is_in_wanted = false;
        }
    }

    fn begin_layer(&mut self, tag: &BytesStart<'_>) -> Result<(), Problem> {
        if self.extent.is_none() {
            let name = attribute(tag, "name")?.unwrap_or_default();
            self.is_in_wanted = self.wanted.is_none_or(|wanted| wanted == name);
            self.extent = self.is_in_wanted.then(|| extent(tag, [0, 0])).transpose()?;
            self.names.push(name);
        }
        Ok(())
    }

    fn begin_data(&mut self, tag: &BytesStart<'_>) -> Result<(), Problem> {
        let Some(extent) = self.extent.clone().filter(|_| self.is_in_wanted) else { return Ok(()) };
        let encoding = Encoding::named(
            &attribute(tag, "encoding")?.unwrap_or_default(),
            &attribute(tag, "compression")?.unwrap_or_default(),
        )?;
        self.encoding = Some(encoding);
        if !self.is_infinite {
            self.chunks.push(Chunk { extent, tiles: Tiles::new(encoding) });
        }
        Ok(())
    }

    fn begin_chunk(&mut self, tag: &BytesStart<'_>) -> Result<(), Problem> {
        if !self.is_infinite {
            return Err(Problem::broken("only an infinite map has chunks"));
        }
        let extent = extent(tag, [required(tag, "x")?, required(tag, "y")?])?;
        self.all_chunks = Some(self.all_chunks.as_ref().unwrap_or(&extent).around(&extent));
        if let Some(encoding) = self.encoding.filter(|_| self.is_in_wanted) {
            self.chunks.push(Chunk { extent, tiles: Tiles::new(encoding) });
        }
        Ok(())
    }

    /// Where the open element's contents go, if they are the wanted layer's tiles.
    fn tiles(&mut self) -> Option<&mut Tiles> {
        let holder = if self.is_infinite { Element::Chunk } else { Element::Data };
        let is_wanted = self.is_in_wanted && self.open.last() == Some(&holder);
        self.chunks.last_mut().filter(|_| is_wanted).map(|chunk| &mut chunk.tiles)
    }

    fn add_text(&mut self, text: &[u8]) {
        if let Some(tiles) = self.tiles() {
            tiles.add_text(text);
        }
    }

    fn finish(mut self) -> Result<Layer, Problem> {
        let extent = self.extent.ok_or(Problem::NoSuchLayer(self.names))?;
        if self.encoding.is_none() {
            return Err(Problem::broken("the layer has no data"));
        }
        self.first_ids.sort_unstable();
        let extent = self.all_chunks.unwrap_or(extent);
        Ok(Layer { extent, chunks: self.chunks, first_ids: self.first_ids })
    }
}

fn extent(tag: &BytesStart<'_>, corner: [i32; 2]) -> Result<Extent, Problem> {
    let range = |start: i32, side: &str| match required::<u32>(tag, side)? {
        0 => Err(Problem::broken(format!("`{side}` is 0"))),
        length => Ok(i64::from(start)..i64::from(start) + i64::from(length)),
    };
    Ok(Extent { columns: range(corner[0], "width")?, rows: range(corner[1], "height")? })
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>, Problem> {
    let malformed = || Problem::broken("an attribute is not well formed");
    let found = tag.try_get_attribute(name).map_err(|_| malformed())?;
    let value = found.map(|found| found.normalized_value(XmlVersion::Implicit1_0));
    Ok(value.transpose().map_err(|_| malformed())?.map(String::from))
}

fn number<T: FromStr>(tag: &BytesStart<'_>, name: &str) -> Result<Option<T>, Problem> {
    let parse = |text: String| {
        let bad = |_| Problem::broken(format!("`{name}` cannot be {}", quoted(&text)));
        text.trim().parse().map_err(bad)
    };
    attribute(tag, name)?.map(parse).transpose()
}

fn required<T: FromStr>(tag: &BytesStart<'_>, name: &str) -> Result<T, Problem> {
    number(tag, name)?.ok_or_else(|| Problem::broken(format!("`{name}` is missing")))
}
