-- A cell of a worksheet as XML, or NULL for a blank.
CREATE OR REPLACE TEMP MACRO number_cell(letter, line, style, value) AS
    CASE WHEN isfinite(value::DOUBLE)
        THEN concat('<c r="', letter, line, '" s="', style, '"><v>', value, '</v></c>') END;

-- Excel counts days, and 1 January 1970 is its day 25569.
CREATE OR REPLACE TEMP MACRO time_cell(letter, line, style, value) AS
    number_cell(letter, line, style, epoch(value::TIMESTAMPTZ) / 86400 + 25569);

CREATE OR REPLACE TEMP MACRO flag_cell(letter, line, style, value) AS
    '<c r="' || letter || line || '" t="b"><v>' || value::INTEGER || '</v></c>';

-- Excel holds 32,767 characters in a cell, and XML has no place for control characters.
CREATE OR REPLACE TEMP MACRO text_cell(letter, line, style, value) AS
    CASE WHEN value IS NOT NULL THEN concat(
        '<c r="', letter, line, '" t="inlineStr"><is><t xml:space="preserve">',
        value.left(32767)
            .regexp_replace('[\x00-\x08\x0b-\x1f\x{fffe}\x{ffff}]', ' ', 'g')
            .replace('&', '&amp;').replace('<', '&lt;').replace('>', '&gt;'),
        '</t></is></c>'
    ) END;
