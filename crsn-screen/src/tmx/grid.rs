//! Making a buffer of cell numbers from a tile layer.

use crsn::DecodedText;
use crsn::extension::{Context, Handle, Outcome};

use super::document::{Layer, find_layer};
use super::problem::Problem;
use crate::asset::Asset;
use crate::paint::Cell;
use crate::size::Size;

/// As many as the largest picture has pixels, but in any shape.
const MOST_CELLS: u64 = (Size::MAX_SIDE * Size::MAX_SIDE) as u64;

/// The bits of a tile's number below the flips. The one between turns a hexagon, and is dropped.
const ID_MASK: u32 = (1 << 28) - 1;

const EMPTY: u64 = -1i64 as u64;

/// The layer of this name, or the first, as a new buffer.
pub(crate) fn load(
    context: &mut Context,
    file: &Asset,
    name: Option<&str>,
) -> Outcome<(Handle, Size)> {
    let fault = |problem: Problem| problem.into_fault(file, name);
    let layer = find_layer(DecodedText::new(&file.bytes).text(), name).map_err(fault)?;
    let [width, height] = layer.extent.sides();
    if width.saturating_mul(height) > MOST_CELLS {
        let reason = format!("it is {width}×{height}, and may have at most {MOST_CELLS} cells");
        return Err(file.refuse(reason));
    }
    let size = Size { width: width as usize, height: height as usize };
    file.check_room(context, size, size_of::<u64>())?;

    // The data is gone through twice, so that no buffer is made for a layer that is not all there.
    context.charge(size.area())?;
    each_cell(&layer, size, |_, _| {}).map_err(fault)?;
    let buffer = context.create_zeroed(size.area())?;
    let mut array = context.array_mut(buffer)?;
    let cells = array.items_mut()?;
    cells.fill(EMPTY);
    each_cell(&layer, size, |index, cell| cells[index] = cell).map_err(fault)?;
    Ok((buffer, size))
}

/// Gives `put` each cell that the chunks have, with its index in a grid of the layer's size.
fn each_cell(layer: &Layer, size: Size, mut put: impl FnMut(usize, u64)) -> Result<(), Problem> {
    let mut room = size.area();
    for chunk in &layer.chunks {
        let [width, height] = chunk.extent.sides().map(|side| side as usize);
        let left = (chunk.extent.columns.start - layer.extent.columns.start) as usize;
        let top = (chunk.extent.rows.start - layer.extent.rows.start) as usize;
        room = room.checked_sub(width * height).ok_or(Problem::broken("its parts overlap"))?;
        chunk.tiles.decode(width * height, |index, id| {
            let place = (top + index / width) * size.width + left + index % width;
            cell_of(id, &layer.first_ids).map(|cell| put(place, cell))
        })?;
    }
    Ok(())
}

fn cell_of(tile: u32, first_ids: &[u32]) -> Result<u64, Problem> {
    let id = tile & ID_MASK;
    if id == 0 {
        return Ok(EMPTY);
    }
    let first = match first_ids[..first_ids.partition_point(|&first| first <= id)] {
        [.., first] => first,
        // A script that writes a map may well leave the tileset out.
        [] if first_ids.is_empty() => 1,
        [] => return Err(Problem::broken(format!("tile {id} is in no tileset"))),
    };
    Ok(u64::from(id - first) | u64::from(tile) & Cell::FLIPS)
}
