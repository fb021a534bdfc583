import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;

import com.sun.source.util.JavacTask;

/**
 * Runs javac's parser, and none of its later passes, on each text of standard input.
 *
 * A text is its length in four big-endian bytes, and then its UTF-8. The answer is a line: `ok`, or
 * the code of the first error.
 */
class Judge {
    static final JavaCompiler JAVAC = ToolProvider.getSystemJavaCompiler();
    static final JavaFileManager FILES = JAVAC.getStandardFileManager(null, null, null);

    public static void main(String[] arguments) throws IOException {
        var input = new DataInputStream(new BufferedInputStream(System.in));
        while (true) {
            int length;
            try {
                length = input.readInt();
            } catch (EOFException end) {
                return;
            }
            System.out.println(verdict(new String(input.readNBytes(length), StandardCharsets.UTF_8)));
        }
    }

    static String verdict(String text) throws IOException {
        var file = new SimpleJavaFileObject(URI.create("string:///Text.java"), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) {
                return text;
            }
        };
        var found = new DiagnosticCollector<JavaFileObject>();
        var options = List.of("-proc:none", "-source", "17");
        ((JavacTask) JAVAC.getTask(null, FILES, found, options, null, List.of(file))).parse();
        return found.getDiagnostics().stream()
            .filter(diagnostic -> diagnostic.getKind() == Diagnostic.Kind.ERROR)
            .map(Diagnostic::getCode)
            .findFirst()
            .orElse("ok");
    }
}
