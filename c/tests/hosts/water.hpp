// A small Geant4 application: gammas of 5 MeV in a box of water. Its processes need no data sets.
#ifndef WATER_HPP
#define WATER_HPP

#include <functional>
#include <utility>

#include <G4Box.hh>
#include <G4ComptonScattering.hh>
#include <G4Electron.hh>
#include <G4Gamma.hh>
#include <G4LogicalVolume.hh>
#include <G4NistManager.hh>
#include <G4PEEffectFluoModel.hh>
#include <G4PVPlacement.hh>
#include <G4ParticleGun.hh>
#include <G4PhotoElectricEffect.hh>
#include <G4Positron.hh>
#include <G4Proton.hh>
#include <G4RandomDirection.hh>
#include <G4RunManager.hh>
#include <G4Step.hh>
#include <G4SystemOfUnits.hh>
#include <G4UserEventAction.hh>
#include <G4UserRunAction.hh>
#include <G4UserSteppingAction.hh>
#include <G4VUserActionInitialization.hh>
#include <G4VUserDetectorConstruction.hh>
#include <G4VUserPhysicsList.hh>
#include <G4VUserPrimaryGeneratorAction.hh>
#include <G4eIonisation.hh>
#include <G4eMultipleScattering.hh>

namespace water {

// Each is called on the thread that does the work.
struct hooks {
    // The sum of the event's steps' coordinates, which tells it from any other.
    std::function<void(double)> end_of_event;
    std::function<void()> start_of_event = [] {};
    std::function<void()> start_or_end_of_run = [] {};
};

struct box : G4VUserDetectorConstruction {
    G4VPhysicalVolume *Construct() override {
        G4Material *water = G4NistManager::Instance()->FindOrBuildMaterial("G4_WATER");
        auto *volume = new G4LogicalVolume(new G4Box("box", 1 * m, 1 * m, 1 * m), water, "box");
        return new G4PVPlacement(nullptr, {}, volume, "box", nullptr, false, 0);
    }
};

struct physics : G4VUserPhysicsList {
    void ConstructParticle() override {
        G4Gamma::Definition();
        G4Electron::Definition();
        G4Positron::Definition();
        G4Proton::Definition();
    }
    void ConstructProcess() override {
        AddTransportation();
        auto *absorption = new G4PhotoElectricEffect;
        absorption->SetEmModel(new G4PEEffectFluoModel);
        RegisterProcess(absorption, G4Gamma::Definition());
        RegisterProcess(new G4ComptonScattering, G4Gamma::Definition());
        RegisterProcess(new G4eMultipleScattering, G4Electron::Definition());
        RegisterProcess(new G4eIonisation, G4Electron::Definition());
    }
};

class actions : public G4VUserActionInitialization {
public:
    explicit actions(hooks given) { hooks_ = std::move(given); }

    void BuildForMaster() const override { SetUserAction(new run); }
    void Build() const override {
        SetUserAction(new run);
        SetUserAction(new gun);
        SetUserAction(new event);
        SetUserAction(new step);
    }

private:
    struct run : G4UserRunAction {
        void BeginOfRunAction(const G4Run * /*run*/) override { hooks_.start_or_end_of_run(); }
        void EndOfRunAction(const G4Run * /*run*/) override { hooks_.start_or_end_of_run(); }
    };
    struct gun : G4VUserPrimaryGeneratorAction {
        void GeneratePrimaries(G4Event *event) override {
            hooks_.start_of_event();
            source.SetParticleEnergy(5 * MeV);
            source.SetParticleMomentumDirection(G4RandomDirection());
            source.GeneratePrimaryVertex(event);
        }
        G4ParticleGun source{G4Gamma::Definition()};
    };
    struct event : G4UserEventAction {
        void EndOfEventAction(const G4Event * /*event*/) override {
            hooks_.end_of_event(std::exchange(sum_, 0));
        }
    };
    struct step : G4UserSteppingAction {
        void UserSteppingAction(const G4Step *taken) override {
            sum_ += taken->GetPostStepPoint()->GetPosition().dot({1, 1, 1});
        }
    };

    static inline hooks hooks_; // NOLINT(cert-err58-cpp): a process has one application
    static inline thread_local double sum_ = 0;
};

inline void set_up(G4RunManager &manager, hooks given) {
    manager.SetUserInitialization(new box);
    manager.SetUserInitialization(new physics);
    manager.SetUserInitialization(new actions(std::move(given)));
    manager.Initialize();
}

} // namespace water

#endif
