package dev.pulsepool.settings.foreign;

import java.util.List;

/** The options of Druid's wall that the guard has nothing like. */
final class DruidWallGaps {

    /** A switch, the position in which Druid refuses something, and what that is. */
    private record Check(String name, boolean refusesAt, String refused) {}

    private static final List<Check> CHECKS = List.of(
            new Check("selectIntoAllow", false, "SELECT INTO"),
            new Check("selectAllColumnAllow", false, "SELECT *"),
            new Check("selectUnionCheck", true, "a UNION with a row of constants"),
            new Check("selectMinusCheck", true, "a MINUS with a row of constants"),
            new Check("selectExceptCheck", true, "an EXCEPT with a row of constants"),
            new Check("selectIntersectCheck", true, "an INTERSECT with a row of constants"),
            new Check("minusAllow", false, "MINUS"),
            new Check("intersectAllow", false, "INTERSECT"),
            new Check("hintAllow", false, "a hint"),
            new Check("blockAllow", false, "a block of statements"),
            new Check("commentAllow", false, "a comment"),
            new Check("strictSyntaxCheck", true, "SQL that Druid cannot parse"),
            new Check("limitZeroAllow", false, "LIMIT 0"),
            new Check("mustParameterized", true, "a literal in a condition"),
            new Check("conditionAndAlwayTrueAllow", false, "an always-true part of a condition"),
            new Check("conditionAndAlwayFalseAllow", false, "an always-false part of a condition"),
            new Check("conditionDoubleConstAllow", false, "a pair of constant conditions"),
            new Check("conditionLikeTrueAllow", false, "a LIKE that matches everything"),
            new Check("conditionOpXorAllow", false, "XOR in a condition"),
            new Check("conditionOpBitwiseAllow", false, "a bitwise operator in a condition"),
            new Check("constArithmeticAllow", false, "arithmetic on constants"),
            new Check("caseConditionConstAllow", false, "a CASE on constants"),
            new Check("variantCheck", true, "a denied variable"),
            new Check("objectCheck", true, "a denied object"),
            new Check("metadataAllow", false, "getMetaData"));

    private DruidWallGaps() {}

    static void report(DruidWallKeys keys, Translation to) {
        for (Check check : CHECKS) {
            keys.takeIf(check.name(), check.refusesAt())
                    .ifPresent(key -> lost(key, to, check.refused() + " is no longer refused"));
        }
        keys.take("readOnlyTables").ifPresent(key -> lost(key, to, "these tables can be written to"));
        keys.take("denyVariants").ifPresent(key -> lost(key, to, "these variables can be read"));
        keys.take("denyObjects").ifPresent(key -> lost(key, to, "these objects can be used"));
        keys.take("selectLimit")
                .filter(key -> !key.text().startsWith("-"))
                .ifPresent(key -> lost(key, to, "no LIMIT is added to queries"));
        for (String name : List.of("tenantColumn", "tenantTablePattern", "tenantCallBack")) {
            keys.take(name).ifPresent(key -> lost(key, to, "no tenant column is added to statements"));
        }
        for (String name : List.of("updateCheckColumns", "updateCheckHandler")) {
            keys.take(name).ifPresent(key -> lost(key, to, "no handler checks updates of columns"));
        }
        keys.takeIf("doPrivilegedAllow", true)
                .ifPresent(key -> to.noEffect(key, "the guard also checks SQL within WallProvider.doPrivileged"));
        keys.takeIf("logViolation", false)
                .ifPresent(key -> to.noEffect(key, "the logger dev.pulsepool.sql.guard warns of each shape"));
        keys.takeIf("completeInsertValuesCheck", false).ifPresent(key -> to.noEffect(key, "every row is checked"));
        for (String name : List.of("permitFunctions", "permitSchemas", "permitVariants")) {
            keys.take(name).ifPresent(key -> to.noEffect(key, "the guard has no list of permitted names"));
        }
        for (String name : List.of("dir", "inited", "insertValuesCheckSize", "providerWhiteList")) {
            keys.take(name).ifPresent(key -> to.noEffect(key, Table.INTERNAL));
        }
        keys.take("dbType").ifPresent(key -> to.noEffect(key, "the dialect follows from the url"));
    }

    static void lost(Given key, Translation to, String what) {
        to.note(
                key,
                "no longer protects: " + what
                        + "; see docs/reference/other-pools.md, and rely on the account's privileges");
    }
}
