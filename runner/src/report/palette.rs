//! Colours that stand out on both a light and a dark page.

/// Red, green and blue.
pub(super) type Rgb = [u8; 3];

/// For what belongs to no cluster.
pub(super) const GREY: Rgb = [0x8a, 0x8f, 0x98];

const FIRST: [Rgb; 10] = [
    [0x3b, 0x82, 0xd6],
    [0xf0, 0x8c, 0x2e],
    [0x2f, 0xa8, 0x72],
    [0xde, 0x4f, 0x5b],
    [0x96, 0x6f, 0xd6],
    [0x2b, 0xb8, 0xcc],
    [0xd9, 0xb9, 0x23],
    [0xe8, 0x7f, 0xbd],
    [0xa5, 0x71, 0x4f],
    [0x8f, 0xbf, 0x3f],
];

/// The colour of a label.
pub(super) fn colour(label: Option<usize>) -> Rgb {
    let Some(label) = label else { return GREY };
    FIRST.get(label).copied().unwrap_or_else(|| {
        // Steps of the golden angle keep any number of hues apart.
        let hue = label as f64 * 2.399_963;
        let brightness = [165.0, 115.0, 140.0][label % 3];
        [0.0, 2.094, 4.189].map(|phase: f64| (brightness + 75.0 * (hue - phase).cos()) as u8)
    })
}

/// The colour of a label, for a style sheet.
pub(super) fn css(label: Option<usize>) -> String {
    let [red, green, blue] = colour(label);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
