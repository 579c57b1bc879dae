package dev.pulsepool.testkit;

import java.lang.invoke.MethodHandles;
import java.util.function.Supplier;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.description.modifier.Visibility;
import net.bytebuddy.dynamic.loading.ClassLoadingStrategy;
import net.bytebuddy.implementation.MethodCall;
import net.bytebuddy.implementation.StubMethod;
import net.bytebuddy.matcher.ElementMatchers;

/**
 * Completes the abstract no-op classes at run time: each method left abstract returns null, zero or false. The results
 * are ordinary classes, and each factory is a plain {@code new} that the JIT compiler can inline.
 */
final class NoopClasses {
    static final Supplier<NoopConnection> CONNECTIONS = complete(NoopConnection.class);
    static final Supplier<NoopStatement> STATEMENTS = complete(NoopStatement.class);
    static final Supplier<NoopResultSet> RESULT_SETS = complete(NoopResultSet.class);
    static final Supplier<NoopMetaData> META_DATA = complete(NoopMetaData.class);

    private NoopClasses() {}

    @SuppressWarnings("unchecked") // The factory constructs a subclass of T.
    private static <T> Supplier<T> complete(Class<T> partial) {
        ClassLoader loader = partial.getClassLoader();
        ClassLoadingStrategy<ClassLoader> inThisPackage = ClassLoadingStrategy.UsingLookup.of(MethodHandles.lookup());
        try {
            Class<? extends T> whole = new ByteBuddy()
                    .subclass(partial)
                    .name(partial.getName() + "Impl")
                    .modifiers(Visibility.PUBLIC)
                    .method(ElementMatchers.isAbstract())
                    .intercept(StubMethod.INSTANCE)
                    .make()
                    .load(loader, inThisPackage)
                    .getLoaded();
            return new ByteBuddy()
                    .subclass(Supplier.class)
                    .name(partial.getName() + "Factory")
                    .method(ElementMatchers.named("get"))
                    .intercept(MethodCall.construct(whole.getDeclaredConstructor()))
                    .make()
                    .load(loader, inThisPackage)
                    .getLoaded()
                    .getDeclaredConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("Cannot complete " + partial.getName(), e);
        }
    }
}
