//! The code pages of DOS, which the Encoding Standard leaves out. Below 0x80 they are ASCII.

pub struct CodePage {
    pub name: &'static str,
    upper_half: &'static str,
}

pub const AMERICAN: CodePage = CodePage {
    name: "IBM437",
    upper_half: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖\
        ╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
};

pub const WESTERN: CodePage = CodePage {
    name: "IBM850",
    upper_half: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ\
        ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
};

impl CodePage {
    /// By a label such as `cp850`, `IBM850` or `850`.
    pub fn named(label: &str) -> Option<Self> {
        let number = label.trim_start_matches(|own: char| !own.is_ascii_digit());
        [AMERICAN, WESTERN].into_iter().find(|page| page.name[3..] == *number)
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        let upper: Vec<char> = self.upper_half.chars().collect();
        bytes.iter().map(|&byte| byte.checked_sub(0x80).map_or(byte.into(), |high| upper[usize::from(high)])).collect()
    }
}
