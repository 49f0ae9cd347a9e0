//! Densities against closed forms.

use super::field::Sighting;
use super::*;
use throng_layers::{Grid, Outline, Terrain, Vec2};

/// A map of rectangles that do not touch, each as its west, south, east and north.
fn rooms(rectangles: &[[f32; 4]]) -> Terrain {
    let ring = |&[west, south, east, north]: &[f32; 4]| {
        let corners = [(west, south), (east, south), (east, north), (west, north)];
        corners.map(|(x, y)| Vec2::new(x, y)).to_vec()
    };
    let outline = Outline::new(rectangles.iter().map(ring).collect());
    let grid = Grid::covering(&outline, 0.1);
    Terrain::bake(outline, grid)
}

fn lattice(first: Vec2, spacing: Vec2, columns: usize, rows: usize) -> Vec<Vec2> {
    let point = |index: usize| {
        let steps = Vec2::new((index % columns) as f32, (index / columns) as f32);
        first + Vec2::new(steps.x * spacing.x, steps.y * spacing.y)
    };
    (0..columns * rows).map(point).collect()
}

/// The field after one moment, and the density that each person met.
fn measured<'a>(terrain: &'a Terrain, points: &[Vec2]) -> (Field<'a>, Vec<f32>) {
    let canvas = Canvas::over(terrain, FINEST, 1_000_000);
    let mut field = Field::new(terrain, canvas, Yardstick::Walkway);
    for (&position, track) in points.iter().zip(0..) {
        field.add(Sighting {
            position,
            track: Some(track),
            pressure: 0.0,
            yardstick: Some(Yardstick::Walkway),
        });
    }
    let mut met = vec![0.0; points.len()];
    field.end_moment(1.0, |person, density| {
        met[person.track.unwrap() as usize] = density;
    });
    (field, met)
}

fn peak_at(field: &Field, x: f32, y: f32) -> f32 {
    field.pixels[field.canvas.index_at(Vec2::new(x, y))].peak
}

#[track_caller]
fn assert_near(found: f32, wanted: f32, tolerance: f32) {
    let error = (found / wanted - 1.0).abs();
    assert!(error < tolerance, "{found} is not {wanted}");
}

#[test]
fn a_lattice_reads_true_at_any_offset() {
    let terrain = rooms(&[[0.0, 0.0, 40.0, 40.0]]);
    for spacing in [0.41, 0.5, 0.73, 1.0, 1.6] {
        for offset in [0.0, 0.07, 0.125, 0.19] {
            let first = Vec2::new(5.0 + offset, 5.0 + 2.0 * offset);
            let points = lattice(first, Vec2::new(spacing, spacing), 15, 15);
            let (field, met) = measured(&terrain, &points);
            let wanted = 1.0 / (spacing * spacing);
            assert_near(met[7 * 15 + 7], wanted, 0.01);
            let highest = field.pixels.iter().map(|pixel| pixel.peak);
            assert_near(highest.fold(0.0, f32::max), wanted, 0.01);
        }
    }
}

#[test]
fn a_full_room_reads_the_same_beside_its_walls_and_in_its_corners() {
    let terrain = rooms(&[[0.0, 0.0, 24.0, 18.0]]);
    // Enough people to be shared out among threads.
    let points = lattice(Vec2::new(0.3, 0.25), Vec2::new(0.6, 0.5), 40, 36);
    let (field, met) = measured(&terrain, &points);
    let pixels = field.pixels.iter().map(Pixel::mean);
    for density in met.into_iter().chain(pixels) {
        assert_near(density, 1.0 / 0.3, 0.01);
    }
}

#[test]
fn equal_rows_of_seats_read_alike_wherever_they_lie() {
    let south = |row: usize| 0.9 * row as f32;
    let rows: Vec<_> = (0..10)
        .map(|row| [0.0, south(row), 7.0, south(row) + 0.45])
        .collect();
    let terrain = rooms(&rows);
    let points = lattice(Vec2::new(0.25, 0.225), Vec2::new(0.5, 0.9), 14, 10);
    let (field, met) = measured(&terrain, &points);
    let pixels = field.pixels.iter().map(|pixel| pixel.peak);
    for density in met.into_iter().chain(pixels.filter(|&peak| peak > 0.0)) {
        assert_near(density, 1.0 / (0.5 * 0.45), 0.01);
    }
}

#[test]
fn a_file_in_a_narrow_corridor_has_the_whole_width() {
    for width in [0.5, 0.8, 1.2] {
        for aside in [0.0, 0.06] {
            let terrain = rooms(&[[0.0, 0.0, 14.0, width]]);
            let first = Vec2::new(0.35, width / 2.0 + aside);
            let (_, met) = measured(&terrain, &lattice(first, Vec2::new(0.7, 0.0), 20, 1));
            assert_near(met[10], 1.0 / (0.7 * width), 0.02);
        }
    }
}

#[test]
fn nothing_counts_through_a_wall() {
    let terrain = rooms(&[[0.0, 0.0, 4.0, 8.0], [4.05, 0.0, 12.0, 8.0]]);
    let mut points = lattice(Vec2::new(0.25, 0.25), Vec2::new(0.5, 0.5), 8, 16);
    points.push(Vec2::new(5.05, 4.0));
    let (field, met) = measured(&terrain, &points);
    assert_near(peak_at(&field, 3.9, 1.0), 4.0, 0.01);
    assert_eq!(peak_at(&field, 4.1, 1.0), 0.0);
    // The one beyond has a disc, less the segment that the wall cuts off a metre from its middle.
    let segment = REACH * REACH * (1.0 / REACH).acos() - (REACH * REACH - 1.0).sqrt();
    let area = std::f32::consts::PI * REACH * REACH - segment;
    assert_near(met[128], 1.0 / area, 0.01);
}

#[test]
fn the_bounds_are_fruins_in_metric_units() {
    let published = [
        [0.308, 0.431, 0.718, 1.076, 2.153],
        [0.538, 0.718, 1.076, 1.538, 2.691],
        [0.828, 1.076, 1.538, 3.588, 5.382],
    ];
    for (yardstick, bounds) in Yardstick::ALL.into_iter().zip(published) {
        for (bound, below) in bounds.into_iter().zip(0..) {
            assert_eq!(yardstick.grade(bound - 0.001), Grade(below));
            assert_eq!(yardstick.grade(bound + 0.001), Grade(below + 1));
        }
    }
}
