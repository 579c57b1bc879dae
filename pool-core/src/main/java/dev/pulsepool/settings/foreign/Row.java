package dev.pulsepool.settings.foreign;

import dev.pulsepool.settings.Setting;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * One line of a pool's table.
 *
 * @param names the key and its synonyms; one that ends in {@code .*} also stands for the keys below it
 * @param targets the settings that it goes to; none if it has no effect
 * @param note the unit and special values, or why it has no effect
 */
record Row(List<String> names, List<Setting> targets, String note, BiConsumer<Given, Translation> action) {}
