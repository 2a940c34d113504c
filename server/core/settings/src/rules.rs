//! The rules that a settings file is checked against.

freshet_codes::rules! {
    UNKNOWN_KEYWORD = "settings-keyword", Warning, "A settings line has an unknown keyword, or none, and is ignored";
    BAD_VALUE = "settings-value", Warning, "A setting has a value that it cannot take, and keeps its default";
    BAD_BLOCK = "settings-block", Warning, "A keyword is outside the block that gives it meaning, or a block is left open";
    REPEATED = "settings-repeated", Warning, "A keyword or a listed name is given twice";
    MISSPELT_SECTION = "settings-section", Warning, "The name of an added section is close to that of a stock one";
    BAD_CODE = "settings-code", Error, "A setting that decides a product's codes has a value that it cannot take";
    ID_DISAGREES = "settings-product-id", Error, "PRODUCT_ID and PRODUCT_TYPE name different products";
    NO_SEGMENTS = "settings-segments", Error, "The settings ask for segments or VTEC, and would give none";
}
