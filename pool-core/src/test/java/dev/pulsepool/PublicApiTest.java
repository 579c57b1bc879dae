package dev.pulsepool;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PublicApiTest {
    private static final Path LISTING = Path.of("public-api.txt");
    private static final String PACKAGE = "dev.pulsepool.";

    @Test
    void publicApiIsAsListedAndNamesNoInternalType() throws Exception {
        Path classes = Path.of(PulseDataSource.class
                        .getResource("PulseDataSource.class")
                        .toURI())
                .getParent();
        Set<String> types = new TreeSet<>();
        try (Stream<Path> files = Files.list(classes)) {
            files.map(file -> file.getFileName().toString())
                    .filter(name -> name.endsWith(".class"))
                    .forEach(name -> types.add(PACKAGE + name.replace(".class", "")));
        }
        StringBuilder api = new StringBuilder();
        Set<String> hidden = new TreeSet<>();
        for (String name : types) {
            Class<?> type = Class.forName(name);
            if (isVisible(type.getModifiers())) {
                api.append(describe(type));
            } else {
                hidden.add(name);
            }
        }

        assertThat(api).doesNotContainPattern("dev\\.pulsepool\\.[a-z]");
        assertThat(api.toString().split("[^\\w.$]+|\\.\\.\\.")).doesNotContainAnyElementsOf(hidden);
        GeneratedText.assertCurrent(LISTING, api.toString().replaceAll("(dev\\.pulsepool|java\\.lang)\\.", ""));
    }

    /** What a type inherits from a hidden superclass, such as the generated settings, counts as its own. */
    private static String describe(Class<?> type) {
        List<Member> members = new ArrayList<>(List.of(type.getDeclaredConstructors()));
        List<Type> supertypes = new ArrayList<>();
        Class<?> owner = type;
        do {
            members.addAll(List.of(owner.getDeclaredFields()));
            members.addAll(List.of(owner.getDeclaredMethods()));
            supertypes.addAll(List.of(owner.getGenericInterfaces()));
            owner = owner.getSuperclass();
        } while (owner != null && !isVisible(owner.getModifiers()));
        if (owner != null && owner != Object.class) {
            supertypes.add(0, owner);
        }
        String head = Modifier.toString(type.getModifiers()) + " " + type.getName()
                + (supertypes.isEmpty() ? "" : " : " + names(supertypes.stream()));
        return members.stream()
                .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
                .map(member -> "    " + signature(member) + "\n")
                .sorted()
                .collect(Collectors.joining("", head + "\n", ""));
    }

    private static String signature(Member member) {
        String full = member instanceof Field field ? field.toGenericString() : ((Executable) member).toGenericString();
        return full.replace(member.getDeclaringClass().getName() + ".", "").replaceFirst("^public ", "");
    }

    private static String names(Stream<Type> types) {
        return types.map(Type::getTypeName).collect(Collectors.joining(", "));
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }
}
