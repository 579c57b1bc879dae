package dev.pulsepool.settings;

/** The kinds of value that settings take. */
public enum SettingType {
    TEXT("java.lang.String"),
    /** One of a few lower-case words. */
    CHOICE("java.lang.String"),
    BOOLEAN("java.lang.Boolean"),
    INTEGER("java.lang.Integer"),
    DURATION("java.time.Duration"),
    /** A {@code Connection.TRANSACTION_*} constant, written as its name or number. */
    ISOLATION("java.lang.Integer"),
    /** SQL statements; a single string is split at semicolons. */
    STATEMENTS("java.util.List<java.lang.String>"),
    /** Upper-case SQL states; a single string is split at commas. */
    SQL_STATES("java.util.List<java.lang.String>"),
    /** Whole numbers; a single string is split at commas. */
    INTEGERS("java.util.List<java.lang.Integer>"),
    /** Names of tables or schemas; a single string is split at commas. */
    NAMES("java.util.List<java.lang.String>"),
    MAP("java.util.Map<java.lang.String,java.lang.String>");

    private final String javaType;

    SettingType(String javaType) {
        this.javaType = javaType;
    }

    /** The qualified Java type of a resolved value. */
    public String javaType() {
        return javaType;
    }

    public boolean isList() {
        return this == STATEMENTS || this == SQL_STATES || this == INTEGERS || this == NAMES;
    }
}
