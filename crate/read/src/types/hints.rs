//! What a column's name hints at. It can hold a column back as text, or prompt an offer, but never converts it.

use crate::input::names::words;

#[derive(Clone, Copy)]
pub enum Hint {
    Version,
    Code,
    Lists,
    Birth,
    Duration,
    Moment,
    Month,
}

impl Hint {
    fn words(self) -> &'static str {
        match self {
            Self::Version => "version versions ver release revision build firmware versione versao versie",
            Self::Code => {
                "code codes id icd sku ref section chapter paragraph clause article outline wbs kode codigo codice"
            }
            Self::Lists => "ids codes list keys refs choices options",
            Self::Birth => {
                "birth born dob birthday birthdate geburtsdatum geburtstag geboren naissance nacimiento nascita"
            }
            Self::Duration => {
                "length duration elapsed runtime pace lap split mins minutes dauer länge laenge durée duree duración \
                 duracion durata duração duur"
            }
            Self::Moment => {
                "date time timestamp datetime epoch at ts dt created updated modified day when start end dob born \
                 hour clock arrival departure opens closes datum zeit uhrzeit tag heure jour fecha hora data ora tijd"
            }
            Self::Month => "month months period yearmonth yyyymm ym monat periode mois période mes mês mese maand",
        }
    }

    pub fn is_in(self, name: &str) -> bool {
        let lower = name.to_lowercase();
        let is_part = |part: &str| matches!(self, Self::Moment) && lower.contains(part);
        words(name).iter().any(|word| self.words().split(' ').any(|own| own == word))
            || ["date", "time", "datum"].into_iter().any(is_part)
    }
}
