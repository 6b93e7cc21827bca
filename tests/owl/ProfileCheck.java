import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.profiles.OWL2DLProfile;

/** Prints each way in which the ontologies given leave OWL 2 DL, and how many axioms each has. */
public class ProfileCheck {
    public static void main(String[] paths) throws Exception {
        for (String path : paths) {
            OWLOntology ontology =
                OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(path));
            for (Object violation : new OWL2DLProfile().checkOntology(ontology).getViolations()) {
                System.out.println(violation);
            }
            System.out.println(ontology.getAxiomCount());
        }
    }
}
