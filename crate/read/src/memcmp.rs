//! Rust's own `memcmp` for WebAssembly goes a byte at a time, and every comparison of text in
//! either module, DataFusion's too, ends there. Its symbol is weak, so this one takes its place.

/// Compares slices of one length, eight bytes at a time. It must not compare slices itself.
#[inline(always)]
fn compare(left: &[u8], right: &[u8]) -> i32 {
    let differ = |left: &[u8; 8], right: &[u8; 8]| {
        let (left, right) = (u64::from_le_bytes(*left), u64::from_le_bytes(*right));
        (left != right).then(|| {
            let shift = (left ^ right).trailing_zeros() & !7;
            i32::from((left >> shift) as u8) - i32::from((right >> shift) as u8)
        })
    };
    let Some((left_end, right_end)) = left.last_chunk().zip(right.last_chunk()) else {
        return left
            .iter()
            .zip(right)
            .find(|(left, right)| left != right)
            .map_or(0, |(&left, &right)| i32::from(left) - i32::from(right));
    };
    for (left, right) in left.as_chunks().0.iter().zip(right.as_chunks().0) {
        if let Some(order) = differ(left, right) {
            return order;
        }
    }
    differ(left_end, right_end).unwrap_or(0)
}

/// # Safety
///
/// As in C: both pointers are to `length` readable bytes.
#[cfg(target_family = "wasm")]
#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    // SAFETY: the caller's promise. With no bytes to compare, a pointer may be null.
    if length == 0 {
        0
    } else {
        unsafe { compare(std::slice::from_raw_parts(left, length), std::slice::from_raw_parts(right, length)) }
    }
}

#[test]
fn agrees_with_the_order_of_slices() {
    for (length, at, byte) in
        (1..30).flat_map(|length| (0..length).flat_map(move |at| [0, 100, 255].map(|byte| (length, at, byte))))
    {
        let (left, mut right) = (vec![100; length], vec![100; length]);
        right[at..].fill(if byte == 100 { 100 } else { 255 - byte });
        right[at] = byte;
        assert_eq!(compare(&left, &right).cmp(&0), left.cmp(&right));
    }
}
