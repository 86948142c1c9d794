import java.io.FileInputStream;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

/** Prints, for each file, whether veraPDF finds it to be PDF/A-3b, and the rules that it breaks. */
public class Conformance {
    public static void main(String[] paths) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (String path : paths) {
            try (var parser = foundry.createParser(new FileInputStream(path), PDFAFlavour.PDFA_3_B)) {
                var result = foundry.createValidator(PDFAFlavour.PDFA_3_B, false).validate(parser);
                var broken = result.getTestAssertions().stream().map(each -> each.getMessage()).distinct().toList();
                System.out.println(result.isCompliant() ? "conforms" : path + " " + broken);
            }
        }
    }
}
