//! Random numbers that follow a seed.

use std::collections::HashMap;
use std::sync::Arc;

use arrow::array::Float64Array;
use arrow::datatypes::DataType;
use datafusion::common::exec_err;
use datafusion::error::Result;
use datafusion::logical_expr::{ColumnarValue, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature, Volatility};
use parking_lot::Mutex;

/// `unsnarl_random(stream, seed)`: SplitMix64, with one counter for each stream.
pub fn random(seed: u64) -> ScalarUDF {
    #[derive(Debug)]
    struct Random(u64, Mutex<HashMap<i64, u64>>, Signature);
    impl PartialEq for Random {
        fn eq(&self, other: &Self) -> bool {
            self.0 == other.0
        }
    }
    impl Eq for Random {}
    impl std::hash::Hash for Random {
        fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
            self.0.hash(hasher);
        }
    }
    impl ScalarUDFImpl for Random {
        fn name(&self) -> &str {
            "unsnarl_random"
        }

        fn signature(&self) -> &Signature {
            &self.2
        }

        fn return_type(&self, _: &[DataType]) -> Result<DataType> {
            Ok(DataType::Float64)
        }

        fn invoke_with_args(&self, call: ScalarFunctionArgs) -> Result<ColumnarValue> {
            let number = |index: usize| match call.args.get(index) {
                Some(ColumnarValue::Scalar(datafusion::scalar::ScalarValue::Int64(Some(number)))) => Ok(Some(*number)),
                Some(_) => exec_err!("The seed of random must be one whole number"),
                None => Ok(None),
            };
            let (stream, seed) = (number(0)?.unwrap_or(0), number(1)?.map_or(self.0, |seed| seed as u64));
            let mut states = self.1.lock();
            let state = states.entry(stream).or_insert_with(|| mix(mix(seed) ^ stream as u64));
            let values = (0..call.number_rows).map(|_| {
                *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                (mix(*state) >> 11) as f64 / (1u64 << 53) as f64
            });
            Ok(ColumnarValue::Array(Arc::new(Float64Array::from_iter_values(values))))
        }
    }
    ScalarUDF::new_from_impl(Random(seed, Mutex::default(), Signature::variadic_any(Volatility::Volatile)))
}

fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
